"""Letters as their recipients read them."""

import io
import re
from decimal import Decimal

import pytest
from pypdf import PdfReader

from offers.letters.content import Content, attention_of
from offers.letters.side_by_side import paired
from offers.letters.voice import without_advice
from offers.rules.derivations import StoredStep
from offers.rules.records import from_record
from offers.rules.requests.changes import Change
from offers.services import letters
from tests.world import CLAIM, text_of_letter, text_of_pdf

PROJECT = {"name": "Stack", "investment": "1000000", "first_year": "2023/2024", "recovery_years": "5"}


def disputed(world, claim, changes):
    world.prepare()
    world.file_request(claim)
    world.act("start_review")
    world.act("change_lines", changes=changes)
    world.act("determine")
    return world.case.letters.get()


def test_a_dispute_sets_both_calculations_in_one_table(world):
    letter = disputed(world, CLAIM, {"aoml": Change(None, "Unsupported.")})
    text = text_of_letter(letter)
    # Without AOML: 1.10 × 660,000 / 100 / 366 = $19.8361, which the revenue of $38.3562 exceeds.
    assert "3,750,000 × 0.8 $3,000,000.00 —" in text
    assert "Yours: A1 + A Ours: A $3,660,000.00 $660,000.00" in text
    assert "$110.00 $19.8361" in text
    assert "Attention: Owner" in text
    assert ("MSOC Review" in text, "he monitor" in text, "he seller" in text) == (False, False, False)
    assert (text.count("Note on method"), text.count("IMM, 2021 slides")) == (1, 1)


def test_each_side_can_be_redone_from_the_printed_figures_alone(world):
    changes = {
        "ame": Change(None, "Major."),
        "project_1": Change(PROJECT | {"recovery_years": "15"}, "Too short."),
    }
    letter = disputed(world, {**CLAIM, "project_1": PROJECT}, changes)
    cap, crf = (each for each in from_record(Content, letter.content).appendix if each.working)
    assert crf.heading == "CRF for 15 (yours: 5) years from 2023/2024"
    for side in (0, -1):
        known, redone = {}, 0
        for row in cap.working:
            if row.values[side] == "—":
                continue
            value = float(re.sub("[$,]", "", row.values[side]).replace("−", "-"))
            if formula := row.formula.split("\n")[side].rpartition(": ")[2]:
                python = re.sub(r"(?<=\d),", "", formula).translate(
                    str.maketrans({"×": "*", "−": "-", "^": "**"})
                )
                assert eval(python, {}, known) == pytest.approx(value, rel=1e-4), row
                redone += 1
            known[row.letter] = value
        assert redone > 10
    assert len(PdfReader(io.BytesIO(letters.as_pdf(letter))).pages) <= 4


def test_steps_in_another_order_keep_their_own_formulas():
    def steps(*given):
        return [
            StoredStep(letter, label, formula, Decimal(1), "", "", "1")
            for letter, (label, formula) in zip("ABC", given, strict=True)
        ]

    pairs = paired(
        steps(("Cost", ""), ("Revenue", ""), ("Net", "A − B")),
        steps(("Revenue", ""), ("Cost", ""), ("Net", "B − A")),
    )
    labels = {your.letter: your.label for your, _ in pairs if your}
    assert [labels[letter] for letter in pairs[-1].yours.formula.split(" − ")] == ["Cost", "Revenue"]
    assert len({(our or your).letter for your, our in pairs}) == len(pairs)


def test_a_letter_goes_to_whoever_filed_while_they_act_for_the_seller(world):
    assert attention_of(world.seller, world.consultant) == "Consultant"
    assert attention_of(world.seller, world.reviewer) == "Owner"  # Who loaded the offer from PJM.
    for user in (world.owner, world.colleague):
        user.is_active = False
        user.save()
    assert attention_of(world.seller, world.owner) == "Consultant"
    world.consultant.sellers.remove(world.seller)
    assert attention_of(world.seller, world.consultant) == ""


def test_advice_is_cut_and_what_was_assumed_stays():
    assumed = "The emergency log is taken to cover the whole weather history, 2010 to 2020."
    advice = "If it covers less, give its period: emergencies are understated otherwise."
    assert without_advice(f"{assumed} {advice} Give an outage class, to use its curve there.") == assumed


def test_a_letter_of_an_older_release_keeps_its_words(world):
    world.prepare()
    world.submit("0")
    letter = world.decide("approve", "Low, and explained.").letters.get()
    step = {"letter": "A", "label": "Offer cap", "formula": "1 + 2", "value": "3", "unit": "", "shown": "3"}
    appendix = [{"heading": "Ours: Offer cap", "steps": [step | {"source": "MSOC Review's own rule"}]}]
    letter.content = {key: value for key, value in letter.content.items() if key not in ("attention", "page")}
    letter.content["appendix"] = appendix
    text = text_of_pdf(letters.as_pdf(letter))
    for words in ("Steps are shown to four decimals", "Ours: Offer cap", "MSOC Review's own rule 1 + 2 3"):
        assert words in text
    assert "Dear" not in text
