"""From a solution to a plan in the user's ids, and back."""

from lockroute.core.plan import Plan
from lockroute.crowd.plan import Call, CrowdPlan, Drive, Leg, ParcelPath, plan_for
from lockroute.crowd.relay.check import Audit
from lockroute.crowd.relay.network import Network
from lockroute.crowd.relay.solution import Ride, Solution, Visit


def to_plan(network: Network, solution: Solution) -> CrowdPlan:
    instance, parts = network.instance, solution.cost_parts(network)
    names = [node.id for node in instance.nodes]

    def leg(ride: Ride) -> Leg:
        (first, *_, last), driver = solution.visits(ride), instance.drivers[ride.driver].id
        times = {"departure": first.departure, "arrival": last.arrival}
        return Leg(driver, names[first.node], names[last.node], **times)

    return CrowdPlan(
        paths=tuple(
            ParcelPath(instance.parcels[parcel].id, tuple(map(leg, rides)))
            for parcel, rides in sorted(solution.rides.items())
        ),
        drivers=tuple(
            Drive(instance.drivers[driver].id, tuple(Call(names[x.node], *x[1:]) for x in route))
            for driver, route in solution.all_routes(network).items()
        ),
        cost=float(sum(parts.values())),
        cost_parts=parts,
    )


def to_solution(network: Network, plan: CrowdPlan) -> Solution:
    """Of a valid plan. Drivers who carry nothing go back to their own way."""
    instance, index = network.instance, network.index
    drivers = {driver.id: number for number, driver in enumerate(instance.drivers)}
    parcels = {parcel.id: number for number, parcel in enumerate(instance.parcels)}
    rides = {
        parcels[path.parcel]: tuple(
            Ride(drivers[x.courier], index[x.origin], index[x.destination]) for x in path.legs
        )
        for path in plan.paths
    }
    busy = {leg.courier for path in plan.paths for leg in path.legs}
    routes = {
        drivers[drive.driver]: tuple(
            Visit(index[x.node], x.arrival, x.departure) for x in drive.stops
        )
        for drive in plan.drivers or ()
        if drive.driver in busy
    }
    return Solution(routes, rides)


def salvaged(network: Network, plan: Plan) -> CrowdPlan:
    """The routes and paths of any plan that are valid and fit together."""
    plan, audit = plan_for("relay", plan), Audit(network.instance)
    latest = {drive.driver: drive for drive in plan.drivers or ()}
    drives = [drive for drive in latest.values() if not list(audit.drive_faults(drive))]
    audit.routes = {drive.driver: drive.stops for drive in drives}
    paths = []
    for path in {x.parcel: x for x in plan.paths if x.parcel in audit.parcels}.values():
        loads, lengths = audit.loads.copy(), {node: len(x) for node, x in audit.stays.items()}
        if [*audit.path_faults(path), *audit.room_faults()]:
            audit.loads = loads
            for node, stays in audit.stays.items():
                del stays[lengths.get(node, 0) :]
        else:
            paths.append(path)
    return to_plan(network, to_solution(network, CrowdPlan(paths=paths, drivers=drives)))
