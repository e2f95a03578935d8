"""What each kind of event uses of DynamoDB's units, counted at the wire."""

from bench.events import deliver, new_sale, payload, signed
from bench.markdown import table
from bench.proxy import Calls
from bench.runtime import Function
from bench.stack import OTHER_BUILDS, Bench
from scripts.harness import BOOTSTRAP

# US dollars for a million units, on demand in us-east-1.
READ_PRICE, WRITE_PRICE = 0.125, 0.625


def units_of(calls: Calls) -> tuple[float, float, float]:
    """The read units, the table's write units, and those of its indexes."""
    reads = writes = indexed = 0.0
    for operation, used in ((op, used) for op, each in calls for used in each):
        if operation in ("BatchGetItem", "Query"):
            reads += used["CapacityUnits"]
        else:
            writes += used["Table"]["CapacityUnits"]
            indexed += used["CapacityUnits"] - used["Table"]["CapacityUnits"]
    return reads, writes, indexed


def units(bench: Bench) -> None:
    names = ["order-created", "order-success", "installment-pending", "installment-approved"]
    events = [(name, signed(payload(name, "units-a"))) for name in names]
    names = [
        "refund-pending",
        "refund-refunded",
        "refund-failed",
        "dispute-pending",
        "installment-rejected",
    ]
    events += [(name, signed(payload(name, "units-b"))) for name in names]
    last = events[-1][1]
    events += [
        ("a duplicate", last),
        ("a bad signature", last | {"headers": last["headers"] | {"x-signature": "AAAA"}}),
        ("a stranger", last | {"headers": {}}),
        ("an idle sweep", {"source": "aws.events"}),
    ]
    rows, without_desk = [], bench.variables | {"DESK_URL": "", "DESK_SECRET_ID": ""}
    with Function([BOOTSTRAP], without_desk) as function:
        deliver(function, payload("order-success", "units-b"))
        # A process's first sweep also reads the settings.
        function.invoke({"source": "aws.events"})
        for name, event in events:
            with bench.proxy.counting() as calls:
                function.invoke(event)
            reads, writes, indexed = units_of(calls)
            cost = reads * READ_PRICE + (writes + indexed) * WRITE_PRICE
            rows.append(
                [
                    name,
                    *(f"{units:g}" for units in (len(calls), reads, writes, indexed)),
                    f"{cost:.2f}",
                ]
            )
    table(
        ["Event", "Round trips", "Read units", "Table writes", "Index writes", "$ a million"],
        rows,
    )


def plain_payment(bench: Bench) -> None:
    """An earlier build leaves a chore, so the sweep that follows is counted apart."""
    rows = []
    for number, name in enumerate(["amwal-webhooks", *OTHER_BUILDS]):
        with bench.start(name) as function:
            function.invoke({"source": "aws.events"})
            with bench.proxy.counting() as calls:
                deliver(function, new_sale(f"00000041{number}"))
            with bench.proxy.counting() as swept:
                function.invoke({"source": "aws.events"})
        figures = [len(calls), sum(units_of(calls)[1:]), sum(units_of(swept)[1:])]
        rows.append([name, *(f"{figure:g}" for figure in figures)])
    table(["A plain payment", "Round trips", "Write units", "Those of the next sweep"], rows)
