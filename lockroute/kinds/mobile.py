"""Mobile lockers that park within a walk of their customers."""

from lockroute.kinds import Kind

KIND = Kind(
    name="mobile",
    instance="lockroute.mobile.instance:District",
    problem="lockroute.mobile.problem:MobileProblem",
    codec="lockroute.files.codecs.mobile",
    plan_field="cover",
    view="lockroute.report.mobile.view:MobileView",
)
