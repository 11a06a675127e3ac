"""Against spaCy."""

import spacy

import underlink

GRAMMAR = underlink.Grammar.from_string(
    "Ann, dog : n \n 's : n.r n n.l \n that : n.r n s.l n \n runs, sleeps : n.r s \n . : 1", "pg"
)


def test_a_doc_has_the_text_the_tree_and_the_further_arcs():
    nlp = spacy.blank("en")
    doc = underlink.parse("dog that runs sleeps.", GRAMMAR, dependencies=True).best.to_spacy(nlp)
    assert doc.text == "dog that runs sleeps." and doc.vocab is nlp.vocab
    assert [(token.dep_, token.head.i) for token in doc[2:]] == [("acl:relcl", 0), ("ROOT", 3), ("punct", 3)]
    assert (doc[3].tag_, doc[3].pos_) == ("n.r s", "VERB")
    assert (2, 0, "nsubj") in doc.user_data["further"]
    assert underlink.parse("Ann's dog runs", GRAMMAR, dependencies=True).best.to_spacy().text == "Ann's dog runs"
