"""Vans that deliver to fixed lockers."""

from lockroute.kinds import Kind

KIND = Kind(
    name="shift",
    instance="lockroute.shift.instance:Shift",
    problem="lockroute.shift.problem:ShiftProblem",
    codec="lockroute.files.codecs.shift",
    view="lockroute.report.shift.view:ShiftView",
)
