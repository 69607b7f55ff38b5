"""One small matrix and one small tree, in each dialect."""

import numpy as np

LABELS = ("ant", "bée", "cat_1", "dog")
VALUES = np.array([[0, 0.25, 0.5, 1.5], [0.25, 0, 2, 1e-5], [0.5, 2, 0, 3], [1.5, 1e-5, 3, 0]])

AWKWARD_LABELS = [
    "two words",
    "several longer words",
    "under_score",
    "it's",
    "'single'",
    'say"so"',
    "(a,b)",
    "[red]",
    "a:1",
    "a;b",
    "a,b|c",
    "#hash",
    "back\\slash",
    "a&amp;<b>",
    "日本語",
    "Ελληνικά",
    "007",
    "1e5",
    "=1+1",
    "'=1",
    "-",
]

_TAXA = "#NEXUS\nbegin taxa; dimensions ntax=4; taxlabels ant 'bée' cat_1 dog; end;\n"
_AXIS = "".join(f"<name>{label}</name>" for label in LABELS)
_ENTRIES = "".join(f"<number>{value}</number>\n" for value in VALUES.ravel())
_SQUARE = "ant 0 0.25 0.5 1.5\nbée 0.25 0 2 1e-05\ncat_1 0.5 2 0 3\ndog 1.5 1e-05 3 0\n"
_LOWER = "ant\nbée 0.25\ncat_1 0.5 2\ndog 1.5 1e-05 3\n"
_PAIRS = "ant bée 0.25\nant cat_1 0.5\nant dog 1.5\nbée cat_1 2\ndog bée 1e-05\ncat_1 dog 3\n"

MATRICES = {
    "phylip square": "    4\n" + _SQUARE,
    "phylip mash": "\t4\n" + _LOWER.replace(" ", "\t"),
    "phylip lower with diagonal": "4\n" + _LOWER.replace("\n", " 0.0\n"),
    "phylip upper": "4\nant 0.25 0.5 1.5\nbée 2 1e-05\ncat_1 3\ndog\n",
    "phylip upper with diagonal": "4\nant 0 0.25 0.5 1.5\nbée 0 2 1e-05\ncat_1 0 3\ndog 0\n",
    "phylip wrapped": (
        "4\nant 0 0.25\n0.5 1.5\nbée\n0.25 0 2 1e-05\ncat_1 0.5 2 0\n 3\ndog 1.5 1e-05 3 0\n"
    ),
    "phylip from a sheet": "4,,,,\n" + _SQUARE.replace(" ", ","),
    "nexus": _TAXA
    + "Begin Distances; [a [nested]; comment]\nMatrix\n"
    + _LOWER.replace("\n", " 0\n")
    + ";\nEnd;\n",
    "nexus without taxa": (
        "begin data; matrix x ACGT; end;\nbegin distances; format triangle=both;\n"
        f"matrix {_SQUARE};end;\n"
    ),
    "nexus without labels": _TAXA
    + (
        "begin distances; format labels=no no diagonal;\n"
        "format triangle=upper interleave=no;\nmatrix 0.25 0.5 1.5 2 1e-05 3;\nend;\n"
    ),
    "nexus interleaved": _TAXA
    + (
        "begin distances; format nodiagonal interleave;\nmatrix\nant\nbée 0.25\ncat_1 0.5\n"
        "dog 1.5\n\ncat_1 2\ndog 1e-05 3;\nend;\n"
    ),
    "csv": ",ant,bée,cat_1,dog\n" + _SQUARE.replace(" ", ","),
    "csv with a corner": "name,ant,bée,cat_1,dog\n" + _SQUARE.replace(" ", ","),
    "csv from r": "ant,bée,cat_1,dog\n" + _SQUARE.replace(" ", ","),
    "csv without a header": _SQUARE.replace(" ", ","),
    "csv without row labels": (
        "ant,bée,cat_1,dog\n0,0.25,0.5,1.5\n0.25,0,2,1e-05\n0.5,2,0,3\n1.5,1e-05,3,0\n"
    ),
    "csv lower": ",ant,bée,cat_1,dog\n" + _LOWER.replace(" ", ","),
    "csv lower without a header": _LOWER.replace(" ", ","),
    "csv upper": ",ant,bée,cat_1,dog\nant,-,0.25,0.5,1.5\nbée,,-,2,1e-05\ncat_1,,,-,3\ndog,,,,-\n",
    "table from r": '"ant" "bée" "cat_1" "dog"\n' + _SQUARE.replace("ant", '"ant"'),
    "table from mash": ("#query ant bée cat_1 dog\n" + _SQUARE).replace(" ", "\t"),
    "pairs": _PAIRS,
    "pairs csv with a header": "from,to,distance\n" + _PAIRS.replace(" ", ","),
    "pairs from mash": _PAIRS.replace("\n", " 0 456/1000\n").replace(" ", "\t"),
    "mega": (
        "#MEGA\n!Title: x;\n!Format DataType=Distance NTaxa=4;\n[1] #ant_{a}\n[2] #bée\n"
        "[3] #cat_1\n[4] #dog\n[ 1 2 3 4 ]\n[1]\n[2] 0.25\n[3] 0.5 2\n[4] 1.5 1e-05 3\n"
    ),
    "mega upper": (
        "#mega\n!Format DataFormat=UpperRight;\n#ant\n#bée\n#cat_1\n#dog\n0.25 0.5 1.5\n"
        "2 1e-05\n3\n"
    ),
    "hat2": "1\n4\n3.000\n1. =ant\n2. =bée\n3. =cat_1\n4. =dog\n0.25 0.5 1.5\n2 1e-05\n3\n",
    "complearn": _SQUARE,
    "clb": (
        '<?xml version="1.0"?>\n'
        f"<clb><distmatrix><axis1>{_AXIS}</axis1><axis2>{_AXIS}</axis2>\n"
        f"<entries>{_ENTRIES}</entries></distmatrix></clb>\n"
    ),
}

TREES = {
    "newick": "((ant:1,bée:2)0.9:1,cat_1:1,dog:1e-05);\n",
    "newick rooted": "[&R] ((('ant' [x],bée)88/95:1[y],\n(cat_1,dog)))\n",
    "newick under a title": "My tree (final)\n(ant,(bée),(cat_1,dog)name);\n",
    "nexus": _TAXA
    + (
        "begin trees; translate 1 ant, 2 'bée',\n3 cat_1, 4 dog;\n"
        "tree * 'a=b' [&lnP=1] = [&U] ((1[&x={1,2}]:1,2),3,4);\nend;\n"
    ),
    "nexus by number": _TAXA + "BEGIN TREES; UTREE t = ((1,2),3,4); END;\n",
    "dot": (
        'graph "t" {\nlabel="S(T)=1";\n0 [label="ant"];\n1 [label="bée"];\n'
        '2 [label="cat_1"];\n3 [label="dog"];\n4 [label=""];\n5 [label=""];\n'
        '0 -- 4 [weight="2"];\n1 -- 4;\n4 -- 5 -- 2;\n3 -- 5;\n0 -- 9 [style="dotted"];\n'
        '1 -- 9 [style="dotted"];\n9 [label="0.9",color="white"];\n}\n'
    ),
    "json": (
        '{"format": "mqtc-result", "version": 1, "newick": "((ant,bée),\'cat_1\',dog);",\n'
        '"labels": ["ant", "bée", "cat_1", "dog"]}\n'
    ),
}
