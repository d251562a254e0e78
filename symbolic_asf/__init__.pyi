from .states import Sample as Sample
