from coldbridge import load_case
from coldbridge.studies.running.journal import open_journal
from coldbridge.studies.running.task import Copies, Record, build_task


def test_any_cut_of_the_journal_keeps_its_whole_records_and_takes_new_ones(tmp_path):
    first, second, third = (Record(key, "refused", "why") for key in "abc")
    with open_journal(tmp_path) as journal:
        journal.add(first)
        journal.add(second)
    path = tmp_path / ".coldbridge-sweep.jsonl"
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with open_journal(tmp_path) as journal:
            journal.add(third)
        with open_journal(tmp_path) as journal:
            kept = first if whole[:length].count(b"\n") == 2 else None
            assert [journal.get(key) for key in "abc"] == [kept, None, third]


def test_records_of_another_format_are_not_used(tmp_path):
    with open_journal(tmp_path) as journal:
        journal.add(Record("a", "refused"))
    path = tmp_path / ".coldbridge-sweep.jsonl"
    path.write_bytes(path.read_bytes().replace(b'"format": 1', b'"format": 2'))
    with open_journal(tmp_path) as journal:
        assert journal.get("a") is None


def test_a_new_version_changes_the_key(wall, monkeypatch):
    before = build_task(load_case(wall), False, Copies(wall.parent)).key
    monkeypatch.setattr("coldbridge.studies.running.task.VERSION", "99")
    assert build_task(load_case(wall), False, Copies(wall.parent)).key != before
