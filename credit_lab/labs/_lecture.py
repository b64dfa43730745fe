"""The scenes of the lecture. The tests hold their figures, and the script, to the screen."""

from __future__ import annotations

from collections.abc import Iterable

from .._classroom.panel.lab import Lab
from .._classroom.panel.player import Lecture
from .._classroom.panel.scene import Scene
from ._00_start_here import senior_tranche
from ._02_copulas import copulas
from ._03_contagion import cascade
from ._09_decay_and_prices import decay_prices
from ._10_counterparty_risk import counterparty
from ._11_which_model import which_model
from ._18_real_defaults import line_up
from ._wall import wall

_POOL = "The paper's pool: 40 names, a = 0.01, three years."
_SCENES = (
    Scene(
        "Safe as houses",
        senior_tranche,
        question="What would you charge, a year, to insure this pool's losses above 30%?",
        answer="The model charges 1 bp: it takes 13 defaults, and their chance is 0.3%.",
        given="The pool of Harry Zheng's “À la Carte of Correlation Models”: 40 names, "
        "a = 0.01, three years, no recovery.",
        cover="right",
    ),
    Scene(
        "Common causes",
        copulas,
        question="Tie these names to one economy. What happens to the average loss?",
        answer="Nothing: 5.6 names default, as before, but calm and disaster both grow likelier.",
        before={"loading": 0},
        after={"loading": 0.9},
        given="40 names over three years, and riskier than the paper's: a = 0.05, not 0.01.",
    ),
    Scene(
        "Cascade",
        cascade,
        question="Same luck, but now each default raises the intensity. Who goes first?",
        answer="H again, on the same day: contagion keeps the order, and shortens the waits.",
        before={"contagion": 0, "now": 10},
        after={"contagion": 2},
        given="Not the paper's pool: ten names, a = 0.05, ten years, and no common economy.",
    ),
    Scene(
        "Contagion",
        senior_tranche,
        question="Contagion c = 3 more than doubles the equity spread. And the senior?",
        answer="It goes from 1 to 596 bp: the tranche that looked safest bears the change.",
        after={"contagion": 3},
        given=f"{_POOL} We hold a fixed, so contagion raises the expected loss too.",
    ),
    Scene(
        "Decay",
        wall,
        question="Contagion fades at the rate d. What d would stop these collapses?",
        answer="At d = 8 one default causes just one more, and from there on cascades die out.",
        before={"decay": 4},
        after={"decay": 8},
        given="Not the paper's pool: 81 names in each, a = 0.01, three years. Each pool keeps its "
        "luck. The expected loss moves with d.",
        cover="right",
    ),
    Scene(
        "Price of memory",
        decay_prices,
        question="At d = 10 the equity keeps half of its spread. And the senior?",
        answer="It keeps 2%, or 12 bp: the senior spread is a price on how long panic lasts.",
        before={"decay": 10, "tranche": "equity"},
        after={"tranche": "senior"},
        given=f"{_POOL} We hold a fixed, so decay lowers the expected loss too.",
        cover="right",
    ),
    Scene(
        "Wrong-way risk",
        counterparty,
        question="Tie all to one economy. If the senior is hit, has its insurer failed too?",
        answer="In 69% of those paths. Protection worth 406 bp is worth 282 from this seller.",
        before={"loading": 0},
        after={"loading": 0.9},
        given="The paper's pool. The seller starts ten times safer than any name. "
        "The loading ρ moves the pool's expected loss too.",
    ),
    Scene(
        "Model risk",
        which_model,
        question="Make these models agree on the pool too. What senior gap is left?",
        answer="8 of the 155 bp. Compare models at the same quotes: what remains is model risk.",
        after={"match": "pool and equity"},
        given="The paper's 40 names and three years. Each model has its own a, tuned to give the "
        "same equity spread.",
    ),
    Scene(
        "Banks",
        line_up,
        question="Which of these histories is the real one?",
        answer="F. The rest are the model's, with one failure causing 0.99 more: on the edge.",
        after={"answer": "shown"},
        given="Not the paper's pool: 9,000 US banks over 23 years, with a, c and d fitted to "
        "their failures, and no common economy.",
    ),
)


class _OurLecture(Lecture):
    @property
    def labs(self) -> dict[str, Lab]:
        """The lab of each scene, by its subject."""
        subjects = ["Senior tranche", "Copulas", "Cascade", "Decay", "Decay and prices"]
        subjects += ["Counterparty", "Which model?", "Banks"]
        return dict(zip(subjects, super().labs.values(), strict=True))


def lecture(scenes: Iterable[Scene] | None = None) -> Lecture:
    """Open the lecture page, with our scenes or with your own.

    Each scene opens on its question, and one press reveals the answer. The arrow keys, and Page Up
    and Page Down, step through them all. From code, the page has `ask(title)`, `reveal()` and
    `scene(title)`, which does both; `lab` is the lab on show, and `scenes` lists the scenes.

    Parameters
    ----------
    scenes : list of Scene, optional
        Your own scenes, in order. By default, those of the course's fifty-minute lecture.

    Returns
    -------
    Lecture
        The page, open on its first question.

    Examples
    --------
    >>> from credit_lab import labs
    >>> first = Scene("Order", labs.cascade, question="Who is first?", answer="H.", cover="all")
    >>> lecture([first])
    <Lecture: Order>
    """
    return _OurLecture(_SCENES, rehearsed=True) if scenes is None else Lecture(scenes)
