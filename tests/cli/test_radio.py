import json

from tests.support.commands import kopis


def test_explain_says_what_a_code_means():
    facts = json.loads(kopis("radio", "explain", "69121", "2", "--json", "--language", "cs").stdout)
    assert (facts["call_sign"], facts["meaning"], facts["territory"]) == (
        "PJI 121",
        "na místě zásahu",
        "Jihlava",
    )


def test_spell_prints_the_words():
    assert kopis("radio", "spell", "PKT", "120").stdout == "Petr, Karel, Tomáš, stodvacet\n"


def test_what_is_not_in_the_plan_is_one_line_and_exit_code_1():
    refused = kopis("radio", "explain", "PXX 121")
    assert (refused.returncode, refused.stderr) == (1, "kopis: the plan has no prefix PXX\n")
