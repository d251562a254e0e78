"""Telling packed states apart, and numbering the distinct ones as they are found."""

from __future__ import annotations

from functools import reduce

import numpy as np

from symbolic_asf.errors import ComputationError


def linear_keys(places: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A number for each column: its entries times ``places``, summed."""
    return reduce(np.add, map(np.multiply, places, columns))


def scrambled(values: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each integer."""
    mixed = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


def _hashes(columns: np.ndarray) -> np.ndarray:
    keys = np.zeros(columns.shape[1], np.uint64)
    for row in columns:
        keys ^= keys >> np.uint64(31)
        np.add(keys, row, out=keys, dtype=np.uint64, casting="unsafe")
        keys *= np.uint64(0x9E3779B97F4A7C15)
    return keys


def _require_same(columns: np.ndarray, examples: np.ndarray) -> None:
    """Equal hashes are taken for equal states only after this comparison."""
    if not np.array_equal(columns, examples):
        raise ComputationError("two different states have the same 64-bit key")


def _distinct_keys(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct keys in order, a place where each one stands, and which one each key is."""
    found, inverse = np.unique(keys, return_inverse=True)
    example = np.empty(len(found), np.intp)
    example[inverse] = np.arange(len(inverse))
    return found, example, inverse


def distinct(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct columns, and for each given column the place of its copy among them."""
    _, example, inverse = _distinct_keys(_hashes(columns))
    examples = columns.take(example, axis=1)
    _require_same(columns, examples.take(inverse, axis=1))
    return examples, inverse


class Register:
    """Numbers states in the order in which they are first seen. No entry is above ``largest``."""

    def __init__(self, width: int, largest: int) -> None:
        radix = largest + 1
        # Where a column fits in one word, its digits are a key that no other column has.
        self.powers = radix ** np.arange(width) if radix**width < 2**63 else None
        self.keys = self._keys(np.zeros((width, 0), np.int64))
        self.numbers = np.zeros(0, np.int32)
        self.columns = np.zeros((width, 1024), np.min_scalar_type(largest))

    def __len__(self) -> int:
        return len(self.keys)

    def _keys(self, columns: np.ndarray) -> np.ndarray:
        return _hashes(columns) if self.powers is None else linear_keys(self.powers, columns)

    def number(self, columns: np.ndarray) -> np.ndarray:
        """The number of each state. One that is new gets the next number."""
        keys, example, inverse = _distinct_keys(self._keys(columns))
        places, count = np.searchsorted(self.keys, keys), len(self)
        numbers = np.full(len(keys), -1, np.int32)
        if count:
            nearest = np.minimum(places, count - 1)
            numbers = np.where(self.keys[nearest] == keys, self.numbers[nearest], numbers)
        new = np.flatnonzero(numbers < 0)
        numbers[new] = np.arange(count, count + len(new))
        self.keys = np.insert(self.keys, places[new], keys[new])
        self.numbers = np.insert(self.numbers, places[new], numbers[new])
        if len(self) > self.columns.shape[1]:
            self.columns = np.pad(self.columns, ((0, 0), (0, len(self))))
        self.columns[:, count : len(self)] = columns[:, example[new]]
        if self.powers is None:
            stored = self.columns.take(numbers, axis=1).astype(columns.dtype)
            _require_same(columns, stored.take(inverse, axis=1))
        return numbers[inverse]
