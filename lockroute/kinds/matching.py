"""Couriers on their own trips, matched to parcels ahead of the day."""

from lockroute.kinds import Kind

KIND = Kind(
    name="matching",
    instance="lockroute.crowd.matching.instance:Matching",
    problem="lockroute.crowd.matching.problem:MatchingProblem",
    codec="lockroute.files.codecs.matching",
    plan_field="paths",
    view="lockroute.report.crowd.matching:MatchingView",
)
