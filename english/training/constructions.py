"""Sentences with what a treebank has too little of: gaps, shared objects, reflexives, quotations and tag questions.

They are put together by rule from the treebank's own phrases, so their trees are known. They need not make sense.
"""

from training.clauses import BRIDGES, Clauses, Hole, Predicate
from training.phrases import Frame, Phrase, join, mark, word
from training.treebank import Tree

WONDERING = "know wonder ask remember forget understand see explain".split()
SPEAKING = "say reply ask add shout whisper write explain answer cry warn".split()
REFLEXIVES = {"I": "myself", "you": "yourself", "we": "ourselves", "he": "himself", "she": "herself", "it": "itself"}


class Maker(Clauses):
    def fronted(self, filler: Phrase, rest: Phrase, hole: Hole) -> Phrase:
        if hole.stranded:
            hole.stranded.head, hole.stranded.relation = filler.head, "case"
        return join((filler, hole.relation, hole.site), rest)

    def asking(self, noun: Phrase) -> Phrase:
        """A phrase that asks for this one."""
        head, kind = word(noun.head.form, "NOUN"), self.rng.random()
        if noun.head.pos != "NOUN" or kind < 0.35:
            return self.one("what what who", "PRON", "PronType=Int")
        determiner = self.one("what which", "DET", "PronType=Int")
        if kind < 0.45:
            kinds = self.one("kind type sort", "NOUN")
            return join((determiner, "det"), kinds, (join((word("of", "ADP"), "case"), head), "nmod"))
        if kind < 0.7 and not noun.is_singular:
            return join((join((word("how", "ADV", "PronType=Int"), "advmod"), word("many", "ADJ")), "amod"), head)
        return join((determiner, "det"), head)

    def question(self) -> Phrase:
        predicate = self.gapped()
        is_bridge = predicate.lemma in BRIDGES and self.chance(0.5)
        subject = word("you", "PRON", "Person=2") if is_bridge else predicate.subject or self.stock.subject()
        rest, hole = self.tensed(predicate, subject, inverts=True)
        assert hole
        return join(self.fronted(self.asking(hole.filler), rest, hole), mark("?"))

    def place_question(self) -> Phrase:
        """As "what city is it in"."""
        subject, filler = self.stock.subject(), self.asking(self.thing())
        copula, case = self.auxiliary("", subject, True)[0], self.one("in on from for about at like", "ADP")
        return join(filler, (copula, "cop"), (subject, "nsubj"), (case, "case"), mark("?"))

    def relative(self, noun: Phrase | None = None) -> tuple[Phrase, Phrase]:
        """A noun phrase, and a relative clause for it."""
        kind, pronoun = self.rng.random(), self.one("that that which which who", "PRON", "PronType=Rel")
        if kind < 0.24:
            predicate = self.passive() if self.chance(0.2) else self.plain(self.stock.frame())
            noun = noun or self.thing()
            if kind < 0.08:
                owned = self.thing().head
                pronoun = join(
                    (word("whose", "PRON", "PronType=Rel"), "nmod:poss"), word(owned.form, "NOUN", owned.features)
                )
            rest, _ = self.tensed(predicate, pronoun if kind < 0.08 else noun)
            return noun, join((pronoun, "nsubj:pass" if predicate.is_passive else "nsubj"), rest)
        is_piped = kind < 0.34
        rest, hole = self.clause(
            self.plain(self.stock.frame(has_oblique=True), "phrase") if is_piped else self.gapped()
        )
        assert hole
        noun = noun or (hole.filler if hole.filler.head.pos == "NOUN" else self.thing())
        if hole.relation == "obj" and hole.site is rest.head is rest.words[-1] and self.chance(0.3):
            form = "past" if rest.head.features != "_" else "bare"
            other = self.stock.verb(self.stock.frame(has_object=True).lemma, form)
            rest = join(rest, (join((word("and", "CCONJ"), "cc"), other), "conj"))
        if is_piped and hole.stranded:
            case = Phrase([hole.stranded], hole.stranded)
            return noun, join((join((case, "case"), self.one("which which whom", "PRON", "PronType=Rel")), "obl"), rest)
        if self.chance(0.6) or hole.relation == "xcomp":
            return noun, self.fronted(pronoun, rest, hole)
        noun.head.further.append((hole.site, hole.relation.partition(":")[0]))
        return noun, rest

    def around(self, noun: Phrase) -> Phrase:
        """A clause with this noun phrase in it, or the phrase alone."""
        kind = self.rng.random()
        if kind < 0.35:
            frame = self.stock.frame(has_object=True, has_oblique=False)
            return self.clause(self.plain(Frame(frame.lemma, None, noun, None, None)))[0]
        if kind < 0.5:
            subject = self.one("this that it", "PRON")
            return join((subject, "nsubj"), (self.auxiliary("", subject, True)[0], "cop"), noun)
        if kind < 0.65:
            quality = self.rng.choice(
                [n for tree in self.rng.sample(self.treebank, 40) for n in tree if n.pos == "ADJ"]
            )
            return join((noun, "nsubj"), (self.auxiliary("", noun, True)[0], "cop"), word(quality.form.lower(), "ADJ"))
        if kind < 0.8:
            return self.clause(self.plain(self.intransitive()), noun)[0]
        return self.clause(self.plain(self.stock.frame()), noun)[0] if kind < 0.95 else noun

    def with_relative(self) -> Phrase:
        noun, clause = self.relative()
        return self.around(join(noun, (clause, "acl:relcl")))

    def real(self, longest: int) -> Phrase:
        """A statement of the treebank, without its last stop."""
        while True:
            tree = self.rng.choice(self.treebank)
            root = next(node for node in tree if node.head is None)
            has_subject = any(node.head is root and node.base == "nsubj" for node in tree)
            if has_subject and tree[-1].form == "." and len(tree) <= longest and all('"' not in n.form for n in tree):
                return Phrase(tree[:-1], root).copy()

    def real_with_relative(self) -> Phrase:
        host = self.real(25)
        ends = [n for at, n in enumerate(host.words) if not any(later.head is n for later in host.words[at:])]
        nouns = [node for node in ends if node.pos == "NOUN" and node.base in ("nsubj", "obj", "obl", "nmod", "appos")]
        if not nouns:
            return self.with_relative()
        noun = self.rng.choice(nouns)
        _, clause = self.relative(Phrase([noun], noun))
        place = host.words.index(noun) + 1
        if clause.words[0].form in ("which", "who", "whose") and self.chance(0.6):
            is_last = place == len(host.words) or host.words[place].pos == "PUNCT"
            clause = join(mark(","), clause, *[mark(",")] * (not is_last))
        clause.head.head, clause.head.relation, noun.space_after = noun, "acl:relcl", True
        return Phrase(host.words[:place] + clause.words + host.words[place:], host.head)

    def free_relative(self) -> Phrase:
        rest, hole = self.clause(self.gapped())
        assert hole
        pronoun = word("what", "PRON", "PronType=Rel")
        if self.chance(0.7) and hole.relation != "xcomp":
            pronoun.head.further.append((hole.site, hole.relation.partition(":")[0]))
            return self.around(join(pronoun, (rest, "acl:relcl")))
        asked = self.fronted(self.asking(hole.filler), rest, hole)
        lemma = self.rng.choice(WONDERING)
        return self.clause(Predicate(lemma, lambda verb: (join(verb, (asked, "ccomp")), None)))[0]

    def conjoined(self, phrases: list[Phrase]) -> Phrase:
        conjunction = self.one("and and and or but", "CCONJ")
        later = [join(mark(","), phrase) for phrase in phrases[1:-1]]
        comma = [mark(",")] * self.chance(0.3 if later else 0.1)
        later.append(join(*comma, (conjunction, "cc"), phrases[-1]))
        return join(phrases[0], *((phrase, "conj") for phrase in later))

    def shared_object(self) -> Phrase:
        """Verbs with one object, and with one subject or several."""
        subject, tense, has_subjects = self.stock.subject(), self.tense(), self.chance(0.35)
        conjuncts, holes = [], []
        for place in range(2 if has_subjects else self.rng.choice([2, 2, 3])):
            is_stranded = self.chance(0.15)
            frame = self.stock.frame(has_object=not is_stranded, has_oblique=is_stranded)
            while not is_stranded and frame.lemma not in self.stock.transitive:
                frame = self.stock.frame(has_object=True, has_oblique=False)
            predicate = self.plain(frame, "obj" if frame.object else "obl")
            if has_subjects:
                rest, hole = self.clause(predicate, self.stock.subject(), tense)
            elif place == 0 or self.chance(0.1):
                rest, hole = self.tensed(predicate, subject, tense)
            else:
                rest, hole = predicate.build(self.stock.verb(frame.lemma, self.auxiliary(tense, subject, False)[1]))
            conjuncts.append(rest)
            holes.append(hole)
        first, last = holes[0], holes[-1]
        assert first and last
        whole = join(
            (None if has_subjects else subject, "nsubj"), self.conjoined(conjuncts), (last.filler, first.relation)
        )
        if first.stranded:
            first.stranded.head, first.stranded.relation = last.filler.head, "case"
        return whole

    def own_objects(self) -> Phrase:
        """The contrast: each verb has its own frame."""
        subject, tense = self.stock.subject(), self.rng.choice(["past", "past", "present"])
        frames = [self.intransitive() if self.chance(0.85) else self.stock.frame(), self.stock.frame(has_object=True)]
        if self.chance(0.3):
            return self.conjoined([self.clause(self.plain(frame), None, tense)[0] for frame in frames])
        return join((subject, "nsubj"), self.conjoined([self.tensed(self.plain(f), subject, tense)[0] for f in frames]))

    def reflexive(self) -> Phrase:
        subject, frame = self.stock.subject(), self.stock.frame(has_object=True)
        form = REFLEXIVES.get(subject.head.form) or self.rng.choice(["himself", "herself", "itself"])
        frame.object = word(form if subject.is_singular or subject.head.form in REFLEXIVES else "themselves", "PRON")
        if not subject.is_singular and subject.head.form != "I" and self.chance(0.6):
            frame.object = join(word("each", "DET"), (word("other", "ADJ"), "fixed"))
        return self.clause(self.plain(frame), subject)[0]

    def control(self) -> Phrase:
        return self.clause(self.over(self.plain(self.stock.frame())))[0]

    def simple(self) -> Phrase:
        return self.real(14) if self.chance(0.5) else self.clause(self.plain(self.stock.frame()))[0]

    def quotation(self) -> Phrase:
        opening, closing = map(mark, self.rng.choice(['""', '""', "“”"]))
        speaker, verb = (
            (self.stock.subject(), "nsubj"),
            self.stock.verb(self.rng.choice(SPEAKING[: self.rng.choice([1, 99])]), "past"),
        )
        speech, kind = self.question() if self.chance(0.15) else self.simple(), self.rng.random()
        speech.words[0].form = speech.words[0].form[:1].upper() + speech.words[0].form[1:]
        is_open = speech.words[-1].form != "?"
        if kind < 0.4:
            speech = join(opening, speech, *[mark(",")] * is_open, closing)
            return join((speech, "ccomp"), *((verb, speaker) if self.chance(0.5) else (speaker, verb)))
        if kind < 0.8:
            speech = join(opening, speech, *[mark(".")] * is_open, closing)
            return speech if kind < 0.55 else join(speaker, verb, (join(mark(self.rng.choice(",,:")), speech), "ccomp"))
        frame = self.stock.frame(has_object=True)
        frame.object = join(opening, self.thing(), closing)
        return join(self.clause(self.plain(frame))[0], mark("."))

    def tag_question(self) -> Phrase:
        subject, tense = self.one("you they we", "PRON", "Number=Plur"), self.rng.choice(["past", "present", "perfect"])
        subject = self.one("he she it", "PRON") if self.chance(0.5) else subject
        rest, _ = self.clause(self.plain(self.stock.frame()), subject, tense)
        own = next((node.form for node in rest.words if node.head is rest.head and node.base == "aux"), None)
        auxiliary = word(own or ("did" if tense == "past" else "does" if subject.is_singular else "do"), "AUX")
        auxiliary.head.space_after = False
        tag = join(mark(","), auxiliary, (word("n't", "PART"), "advmod"), (word(subject.head.form, "PRON"), "nsubj"))
        return join(rest, (tag, "parataxis"), mark("?"))

    def sentence(self) -> Tree:
        kinds = {
            self.question: 18, self.place_question: 1, self.with_relative: 22, self.real_with_relative: 14,
            self.free_relative: 8, self.shared_object: 12, self.own_objects: 8, self.reflexive: 3, self.control: 4,
            self.quotation: 7, self.tag_question: 2,
        }  # fmt: skip
        phrase = self.rng.choices(list(kinds), list(kinds.values()))[0]()
        phrase = phrase if phrase.words[-1].pos == "PUNCT" else join(phrase, mark("."))
        phrase.head.head, phrase.head.relation = None, "root"
        first = phrase.words[0]
        first.form = first.form[:1].upper() + first.form[1:]
        return phrase.words
