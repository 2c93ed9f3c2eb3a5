def test_an_import_tells_its_guess_and_takes_a_named_encoding(centre, tmp_path):
    node, path = centre(), tmp_path / "disabilities.csv"
    path.write_bytes("code;name_cs\nown;Crème\n".encode("latin-1"))
    assert (
        "read as Windows-1250, which is a guess"
        in node.run("import", "disabilities", path, "--dry-run").stdout
    )
    named = node.run("import", "disabilities", path, "--encoding", "latin-1")
    assert named.stdout == "1 added, 0 changed, 0 unchanged.\n"
    assert "Crème" in node.run("export", "disabilities", encoding="utf-8").stdout
