"""Campaigns as instructions."""

from collections.abc import Sequence

from noidle import Instance
from noidle.toolkit import shown_names
from noidle_planner.plan.campaigns import Campaign, counts_as_out_since
from noidle_planner.words.dates import BriefTimes


def campaigns_in_words(
    instance: Instance, campaigns: Sequence[Campaign], times: BriefTimes, most: int | None = None
) -> list[str]:
    """One text each. Of more than `most`, those that come first, and a count of the rest."""
    shown = set(sorted(campaigns, key=lambda campaign: campaign.lit or 0)[:most])
    names = shown_names(instance)
    texts = [
        f"{names[one.machine]}: {_instruction(instance, one, campaigns, times)}"
        for one in campaigns
        if one in shown
    ]
    if unlisted := len(campaigns) - len(texts):
        texts.append(f"and {unlisted:,} more, which the plan's workbook and page list")
    return texts


def _instruction(
    instance: Instance, campaign: Campaign, campaigns: Sequence[Campaign], times: BriefTimes
) -> str:
    if (since := counts_as_out_since(instance, campaign, campaigns)) is not None:
        return f"counts as out since its last work at {times.end(since)}"
    at = "" if instance.start else "at "  # before a bare number
    light = "already lit" if campaign.lit is None else f"light {at}{times.time(campaign.lit)}"
    if instance.past and campaign.out == instance.past[campaign.machine].now:
        return f"{light}, let it go out now"
    return f"{light}, let it go out {at}{times.end(campaign.out)}"
