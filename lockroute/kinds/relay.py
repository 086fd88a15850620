"""Drivers whose routes are planned, and who relay parcels through lockers."""

from lockroute.kinds import Kind

KIND = Kind(
    name="relay",
    instance="lockroute.crowd.relay.instance:Relay",
    problem="lockroute.crowd.relay.problem:RelayProblem",
    codec="lockroute.files.codecs.relay",
    plan_field="paths",
    view="lockroute.report.crowd.relay:RelayView",
)
