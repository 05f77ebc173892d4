"""How a run divides its work. A unit of work is a few nanoseconds.

A *share* is how much work something gets for each unit of work that the leading prover gets.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Share:
    """A prover's share while another leads. Between these limits, it follows its progress."""

    first: float
    least: float = 0.01
    most: float = 3.0
    least_when_stuck: float = 0  # while the leader seems to get nowhere
    fading: float = 0.9  # what a turn in which nobody raises the bound leaves of it
    # Whether it puts off its first turn while the leader expects to finish soon.
    waits: bool = False


@dataclass(frozen=True)
class Tuning:
    without: frozenset[str] = frozenset()  # provers that stay out, to measure what they give

    # --- Every kind of shop

    # Rounds grow with the run, so that changing turns costs little, but stay under a second.
    shortest_round: int = 100_000
    longest_round: int = 60_000_000
    # A thread that finds nothing of the leader's to work on plays a round of this length, and
    # gives the other provers so many times their shares. It then looks again.
    spare_round: int = 10_000_000
    spare_share: int = 4
    # A run that gets this far can afford to let another prover finish a longer pass.
    long_run: int = 300_000_000

    # --- A line

    # The heuristics' share shrinks from the most to the least while they find nothing.
    least_heuristics: float = 0.05
    most_heuristics: float = 0.5
    # Meeting in the middle finds good sequences itself, yet each better one narrows it greatly.
    heuristics_beside_halves: tuple[float, float] = 0.12, 0.25
    # Where machines may idle, the bound has all but stopped by then, while wider beams still gain.
    heuristics_when_hopeless: int = 4
    # Where another prover outdoes the tree, the beams on that tree are short-sighted too.
    walk_when_outdone: float = 0.7

    # The tree is slow to find what a few narrow beams find at once. So beams come first, with the
    # work of so many passes over the shop.
    pair_beams_first: int = 20
    segment_beams_first: int = 2
    # Going straight for the best value settles easy mixed shops before any beam is set up.
    dash_work: int = 300_000
    # From here on, tuning the root takes long enough that a first sequence should not wait for it.
    slow_root_jobs: int = 100

    # Most shops are proved before this, and so never need the other provers' kernels.
    work_of_the_tree_alone: int = 20_000_000
    # A tree's last pass takes up to about so many times what the growth of its passes predicts.
    last_pass_overrun: int = 15
    # A last pass with less work than this mostly ends sooner than the sieve would. So the sieve
    # waits for it, up to the longest wait.
    short_last_pass: int = 2_000_000_000
    longest_wait: int = 1_000_000_000
    # The tree proves small shops before the halves have tuned their multipliers.
    fewest_jobs_for_halves: int = 12
    work_before_halves: int = 2_000_000
    # The tree can be many times faster than the halves, on shops with a few very long jobs.
    tree: Share = Share(0.3, least=0.02, least_when_stuck=0.15)
    # Where the last due dates decide, a tree has to begin at the back.
    back_tree: Share = Share(0.5, least=0.15)
    back_weight: float = 0.7
    # The chains are far faster than the tree or useless, and show which within a few turns.
    chains: Share = Share(0.06, least_when_stuck=0.08, fading=0.5)
    # The sieve needs several sweeps to show any progress, and has then done most of its work.
    sieve: Share = Share(6.0, least=0.15, most=6.0, fading=0.5, waits=True)
    sweeps_before_the_sieve: int = 5

    # --- Due dates, on a line or in a works

    # With dates: the part of a limit that is kept for breaking ties, and its most in seconds.
    reserve: float = 0.03
    longest_reserve: float = 0.5
    # Breaking ties takes at most this, unless the total tardiness goes on falling.
    work_on_ties: int = 100_000_000
    # Where the maximum has to bound a total tardiness, the heuristics get this much work first,
    # and then the search for the maximum gets as much.
    stretch_work: int = 150_000_000

    # --- A works, or a tour

    # In a works, a round is this part of the run's work so far.
    round_of_a_works: float = 0.25
    # A proof is likely up to so many jobs after the opening, or for a tour up to so many machines.
    provable_works: int = 16
    provable_tours: int = 6
    # With stages, it is likely up to so many jobs to come. The trees wait for a good plan, until
    # the run has done so much work times the cube of the jobs.
    provable_stages: int = 9
    annealing_before_stages: int = 10_000
    # Each of these pairs is the heuristics' least and most share.
    heuristics_when_provable: tuple[float, float] = 0.04, 0.2
    heuristics_in_a_works: tuple[float, float] = 0.3, 3.0
    # If that proof does not come, the heuristics get the last part of the limit alone. They get at
    # most so many seconds or so much work, and far less if there are fewer jobs.
    last_part: float = 0.6
    last_seconds: float = 1.2
    last_work: int = 250_000_000
    # Nights leave a sum with many deep valleys.
    heuristics_with_nights: tuple[float, float] = 2.0, 3.0
    # Beyond so many jobs, the bound soon stops rising.
    large_works: int = 40
    heuristics_at_size: tuple[float, float] = 9.0, 9.0
    # Dropping the stops that gain nothing takes at most this, and may go beyond the run's limit.
    work_on_stops: int = 20_000_000
    # Before the works' engine takes over a sum from a line, the line's search gets this part of
    # the limit, but no more than this work.
    lent_share: float = 0.3
    lent_work: int = 400_000_000
    # Where stages only let jobs overtake, the search for one sequence gets this part of the limit
    # first, or this work if there is no limit.
    one_sequence_share: float = 0.6
    one_sequence_work: int = 1_000_000_000
    # Under so many jobs, iterated greedy stays ahead of annealing there.
    fewest_annealed: int = 100
