"""Parcels that are routed through lockers as couriers turn up."""

from lockroute.kinds import Kind

KIND = Kind(
    name="online",
    instance="lockroute.crowd.online.instance:Network",
    problem="lockroute.crowd.online.problem:OnlineProblem",
    codec="lockroute.files.codecs.online",
    plan_field="values",
)
