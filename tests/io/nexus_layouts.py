"""Random Nexus files, in the layouts that its grammar allows, each with what it holds."""

import re

from helpers import random_tree

NAMES = ["Ash", "Red oak", "O'Brien", "elm_2", "Fir (old)", "bée", "a;b", "7up", "x=y", "Gum"]
ALPHABETS = {"dna": "ACGT", "protein": "EFILPQKW", "standard": "0123"}
COMMENTS = ["[a note]", "[a [nested]; 'one]", "[two\nlines]", "[begin data; matrix]"]


class Writer:
    def __init__(self, random):
        self.random = random

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def cased(self, word):
        return self.random.choice([str.upper, str.lower, str.title])(word)

    def space(self, may_break=True):
        comment = self.random.choice(COMMENTS) + " " if self.maybe(0.15) else ""
        return self.random.choice([" ", "\t", "  ", "\n" if may_break else " "]) + comment

    def word(self, name):
        return name if name.isalnum() and self.maybe() else "'" + name.replace("'", "''") + "'"

    def command(self, name, *words):
        return self.cased(name) + "".join(self.space() + own for own in words) + self.space() + ";"

    def block(self, name, *commands):
        end = self.command(self.random.choice(["end", "endblock"]))
        return "\n".join([self.command("begin", self.cased(name)), *filter(None, commands), end])

    def setting(self, key, value):
        return self.cased(key) + self.random.choice(["=", " = ", "= "]) + str(value)

    def switch(self, key, is_on):
        forms = (
            [key, f"{key}=yes"] if is_on else [f"{key}=no", f"no{key}" if key == "labels" else ""]
        )
        return self.cased(self.random.choice(forms))

    def taxa(self, names):
        counted = self.command("dimensions", self.setting("ntax", len(names)))
        return self.block("taxa", counted, self.command("taxlabels", *map(self.word, names)))

    def file(self, *blocks):
        other = self.block("private", self.command("matrix", "1", "2"))
        return "\n".join([self.cased("#nexus"), other * self.maybe(0.3), *blocks]) + "\n"

    def cells(self, rows, states, gap, missing, match):
        """Each site as it is written."""

        def written(row, site):
            letter = rows[row][site]
            if match and row and letter == rows[0][site] and self.maybe():
                return match
            if letter == "?":
                one, other = self.random.sample(states, 2)
                return self.random.choice([missing, "%", f"{{{one}{other}}}", f"({one} {other})"])
            return gap if letter == "-" else self.cased(letter)

        return [[written(row, site) for site in range(len(rows[0]))] for row in range(len(rows))]

    def matrix(self, labels, cells, is_interleaved):
        def joined(own):
            return "".join(self.space(not is_interleaved) * self.maybe(0.1) + cell for cell in own)

        width = self.random.randint(2, len(cells[0])) if is_interleaved else len(cells[0])
        pieces = (
            f"{label} {joined(row[start : start + width])}"
            + ("\n" * self.random.randint(1, 2) if is_interleaved else self.space())
            for start in range(0, len(cells[0]), width)
            for label, row in zip(labels, cells, strict=True)
        )
        return self.command("matrix", "\n" + "".join(pieces))

    def alignment(self):
        """The text, and the rows that it holds by name."""
        random = self.random
        names, sites = random.sample(NAMES, random.randint(2, 8)), random.randint(12, 40)
        kind, states = random.choice(list(ALPHABETS.items()))
        rows = ["".join(random.choices(states * 3 + "-?", k=sites)) for _ in names]
        gap, missing, match = (
            random.choice("-~"),
            random.choice("?#"),
            random.choice(["", ".", ":"]),
        )
        is_interleaved, is_transposed, has_labels = self.maybe(), self.maybe(0.3), self.maybe(0.7)
        cells, labels = self.cells(rows, states, gap, missing, match), list(map(self.word, names))
        has_taxa = is_transposed or not has_labels or self.maybe()
        if is_transposed:
            cells, labels = list(zip(*cells, strict=True)), [f"c{site}" for site in range(sites)]
        elif has_taxa and self.maybe(0.2):
            labels = [str(number + 1) for number in range(len(names))]
        settings = [
            self.setting("datatype", self.cased(kind)),
            self.setting("gap", gap),
            self.setting("missing", missing),
            self.setting("matchchar", match) * bool(match),
            self.setting("equate", f'"%={{{states[:2]}}}"'),
            self.setting("symbols", f'"{" ".join(states)}"') * self.maybe(),
            self.switch("interleave", is_interleaved),
            self.switch("transpose", is_transposed),
            self.switch("labels", has_labels),
        ]
        random.shuffle(settings)
        gone, members, way = range(2, 9, 3), "3 - 9\\3", random.choice(["", "eliminate", "exset"])
        sizes = [self.setting("ntax", len(names)) * (not has_taxa), self.setting("nchar", sites)]
        text = self.file(
            self.taxa(names) * has_taxa,
            self.block(
                "characters" if has_taxa else "data",
                self.command("dimensions", *sizes),
                self.command("format", *settings),
                self.command("eliminate", members) * (way == "eliminate"),
                self.matrix(labels if has_labels else [""] * len(cells), cells, is_interleaved),
            ),
            self.block("sets", self.command("charset", "thirds", "=", members)),
            self.block("assumptions", self.command("exset", "*" * (way == "exset"), "x = thirds")),
        )
        kept = [site for site in range(sites) if not way or site not in gone]
        return text, {
            name: "".join(row[site] for site in kept) for name, row in zip(names, rows, strict=True)
        }

    def tree(self):
        """The text, and the Newick that it holds."""
        random = self.random
        names = random.sample(NAMES, random.randint(4, 10))
        newick = random_tree(len(names), random.random()).to_newick().removesuffix(";")

        def with_leaves(words):
            return re.sub(r"(?<=[(,])\d+(?=:)", lambda leaf: words[int(leaf[0])], newick)

        way = random.choice(["names", "numbers", "translated"])
        keys = random.sample([f"k{n}" for n in range(9)] + list("123456789"), len(names))
        quoted = ["'" + name.replace("'", "''") + "'" for name in names]
        numbers = [str(number + 1) for number in range(len(names))]
        pairs = (
            key + self.space() + self.word(name) for key, name in zip(keys, names, strict=True)
        )
        words = {"names": quoted, "numbers": numbers, "translated": keys}[way]
        spaced = re.sub(r"(?<=\d),", lambda _: "," + self.space(), with_leaves(words))
        heading = ["*" * self.maybe(), self.word("a=tree"), "=", "[&U]" * self.maybe()]
        text = self.file(
            self.taxa(names) * (way == "numbers" or self.maybe()),
            self.block(
                "trees",
                self.command("translate", ("," + self.space()).join(pairs)) * (way == "translated"),
                self.command(random.choice(["tree", "utree"]), *heading, spaced),
            ),
        )
        return text, with_leaves(quoted) + ";"
