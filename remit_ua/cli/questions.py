"""`questions` and `answer`: what became of a deal whose row in a trader's own book has changed or gone."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import DATE_FORMATS, MAX_NUMBER, AsJson, InLanguage, InWorkspace, lang, opened, say
from remit_ua.cli.mend import AsUser, acting
from remit_ua.schemas.calendar import when

if TYPE_CHECKING:
    from remit_ua.pipeline.book_questions import Question

app = typer.Typer()

_LONGEST_VALUE = 60


@app.command()
def questions(
    participant: Annotated[str | None, typer.Option(help="Only this participant's, by its ECRB code.")] = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """List the deals whose row in a book has changed or gone. Nothing is sent for them until they are answered."""
    from remit_ua.pipeline import book_questions

    with opened(root) as workspace:
        found = book_questions.questions(workspace, [participant] if participant else None)
    if as_json:
        screen.print_json({"questions": [_as_json(question) for question in found]})
        return
    for question in found:
        _show(question)
    if not found:
        screen.line(say("No question is open.", "Відкритих запитань немає."))


@app.command()
def answer(
    number: Annotated[int, typer.Argument(min=1, max=MAX_NUMBER, help="The question's number.")],
    choice: Annotated[str, typer.Argument(help="amended, wrong, separate, cancelled or keep.")],
    on: Annotated[
        datetime | None,
        typer.Option(formats=DATE_FORMATS, help="The day of the amendment or termination, if not that of the file."),
    ] = None,
    user: AsUser = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Answer a question about a book's changed or missing row. The next run sends what follows from it."""
    from remit_ua.review import book_answers

    with opened(root) as workspace:
        outcome = book_answers.answer(workspace, acting(workspace, user), number, choice, on.date() if on else None)
    screen.banner(workspace)
    screen.line(outcome.text.say(lang()))


def _show(question: "Question") -> None:
    screen.line(f"{question.id}. {question.words.say(lang())}", bold=True)
    screen.line(f"{question.participant}; {say('due', 'строк')} {when(question.due)}", indent=3)
    for field, *values in question.differences:
        reported, now = (value[:_LONGEST_VALUE] + "…" * (len(value) > _LONGEST_VALUE) or "—" for value in values)
        screen.line(f"{say(*field.title)}: {reported} → {now}", indent=3)
    for fault in question.faults:
        screen.line(fault.say(lang()), "red", indent=3)
    for choice, words in question.choices.items():
        screen.line(f"answer {question.id} {choice:<10} {words.say(lang())}", indent=5)


def _as_json(question: "Question") -> dict[str, object]:
    return {
        "id": question.id,
        "kind": question.kind,
        "participant": question.participant,
        "deal": question.deal,
        "due": question.due,
        "choices": list(question.choices),
        "differences": [{"field": field.name, "reported": was, "now": now} for field, was, now in question.differences],
        "faults": [fault.say(lang()) for fault in question.faults],
    }
