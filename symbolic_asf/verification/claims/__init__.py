"""Every named claim, in the order of the paper."""

from symbolic_asf.verification.claims import (
    derived,
    extensions,
    kernel,
    many_loci,
    misprints,
    one_locus,
    particles,
    processes,
    proved,
    rule_of_use,
    steps_p,
    steps_q,
    sweep,
    theorems,
)

CLAIMS = (
    *one_locus.CLAIMS,
    *theorems.CLAIMS,
    *sweep.CLAIMS,
    *proved.CLAIMS,
    *kernel.CLAIMS,
    *steps_q.CLAIMS,
    *steps_p.CLAIMS,
    *extensions.CLAIMS,
    *derived.CLAIMS,
    *processes.CLAIMS,
    *many_loci.CLAIMS,
    *particles.CLAIMS,
    *rule_of_use.CLAIMS,
    *misprints.CLAIMS,
)
