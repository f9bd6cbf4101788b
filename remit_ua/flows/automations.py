"""The automations by which Prefect marks a run as crashed when its machine has gone, which frees its slot."""

from datetime import timedelta

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import StateType
from prefect.events.actions import ChangeFlowRunState
from prefect.events.schemas.automations import AutomationCore, EventTrigger, Posture
from prefect.events.schemas.events import ResourceSpecification

TAG = "remit-ua"
"""The tag of our deployments, and so of their runs. Other people's runs on the server are left alone."""

_ENDS = {"Completed", "Failed", "TimedOut", "Cancelled", "Crashed"}


def _crash_unless(name: str, after: str, expect: set[str], within: timedelta) -> AutomationCore:
    return AutomationCore(
        name=f"remit-ua: {name}",
        trigger=EventTrigger(
            match=ResourceSpecification({"prefect.resource.id": "prefect.flow-run.*"}),
            match_related=ResourceSpecification({"prefect.resource.id": f"prefect.tag.{TAG}"}),
            after={f"prefect.flow-run.{after}"},
            expect={f"prefect.flow-run.{event}" for event in expect | _ENDS},
            for_each={"prefect.resource.id"},
            posture=Posture.Proactive,
            threshold=1,
            within=within,
        ),
        actions=[ChangeFlowRunState(state=StateType.CRASHED, message="Its worker is gone.")],
    )


def ensure_automations(client: SyncPrefectClient) -> None:
    """Make those that are missing. One that a person has changed stays so."""
    for automation in (
        _crash_unless("crash a run with no heartbeat", "heartbeat", {"heartbeat"}, timedelta(seconds=90)),
        _crash_unless("crash a run that never starts", "Pending", {"Running"}, timedelta(minutes=10)),
    ):
        if not client.read_automations_by_name(automation.name):
            client.create_automation(automation)
