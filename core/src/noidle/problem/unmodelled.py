"""Rules of other flow shops that users ask for by name, and that no option gives."""

import re

_QUEUES = "any number of orders can wait between two machines, for as long as they need"
_WAIT = r"(wait(s|ing)?|(time ?)?lags?|queu(e|ing|eing)|dwell|hold(ing)?)"
_AT_MOST = r"(max(imum|imal)?|longest|at most|up to|within|limit(ed)?)"
_REASONS = {
    r"(no )?(block(ing|ed)?|((max(imum)?|limited|zero) )?buffers?( sizes?| capacity| limit)?)": (
        f"blocking and limited buffers are not modelled: {_QUEUES}"
    ),
    rf"(no|zero) ?{_WAIT}|nwt": (
        f"no-wait is not modelled: {_QUEUES}. No-idle is another rule, by which a machine does "
        "not stand"
    ),
    rf"{_AT_MOST} ?{_WAIT}( times?)?( after)?|{_WAIT}( times?| after)? ?{_AT_MOST}": (
        "a maximum wait is not modelled: a wait is the least time before the next machine, and an "
        "order may wait longer"
    ),
}
# As in "max 2 h", "<= 2 h" or "1-3 h".
_BOUNDED_TIME = re.compile(
    rf"({_AT_MOST}\.?|<=?|≤) ?\d.*|\d.*\b{_AT_MOST}\b.*|\d[\w.,: ]*(-|\N{{EN DASH}}|\.\.|to) ?\d.*"
)


def why_unmodelled(name: str) -> str | None:
    """For a flag, keyword, key or heading that asks for such a rule."""
    for text in (name, name.partition("(")[0]):  # Brackets may hold a unit.
        words = " ".join(re.findall(r"[a-z]+", text.casefold()))
        for pattern, reason in _REASONS.items():
            if re.fullmatch(pattern, words):
                return reason
    return None


def why_wait_is_refused(text: str) -> str | None:
    """For what was typed as a wait, if it sets an upper limit."""
    return why_unmodelled("max wait" if _BOUNDED_TIME.fullmatch(text.casefold()) else text)
