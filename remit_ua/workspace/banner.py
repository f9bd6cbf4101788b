"""The sentence that says where a workspace's reports really go."""

from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace


def stays_at_home(workspace: Workspace) -> bool:
    """Whether reports are only put in a folder of the workspace itself. Anywhere else, somebody may be collecting."""
    return workspace.stays_at_home


def banner_of(workspace: Workspace) -> Text:
    """For staff: it names the place."""
    place = _destination(workspace)
    if not workspace.rehearsal:
        return Text(f"Production: reports go {place.en}.", f"Робочий режим: звіти надходять {place.uk}.")
    if stays_at_home(workspace):
        return Text(
            f"This workspace is a rehearsal: nothing goes to NEURC. Reports go {place.en}.",
            f"Тестовий режим (rehearsal): до НКРЕКП нічого не надходить. Звіти надходять {place.uk}.",
        )
    return Text(
        f"This workspace is a rehearsal, but its reports really go {place.en}.",
        f"Тестовий режим (rehearsal), але звіти справді надходять {place.uk}.",
    )


def _destination(workspace: Workspace) -> Text:
    delivery = workspace.settings.delivery
    if delivery.method == "sftp":
        server = f"{delivery.user}@{delivery.host}:{delivery.port}, {delivery.folder}"
        return Text(f"by SFTP to {server}", f"через SFTP до {server}")
    if delivery.method != "folder":
        return Text("wherever an officer hands them over", "туди, куди їх передає фахівець")
    folder = workspace.delivery_folder
    if stays_at_home(workspace):
        own = folder.relative_to(workspace.root)
        return Text(f"to its own folder {own}", f"до власної теки {own}")
    return Text(f"to the folder {folder}", f"до теки {folder}")
