import pytest

from blockshop import InputError, random_factory, read
from blockshop.instances.features import Feature
from blockshop.instances.fingerprint import fingerprint


@pytest.mark.parametrize(("kind", "machines"), [("machining", 23), ("filling", 15), ("cell", 16)])
@pytest.mark.parametrize("orders", [1, 60])
@pytest.mark.filterwarnings("error")
def test_a_factory_has_shifts_and_dates_and_gives_no_warning(kind, machines, orders):
    shop = random_factory(kind, orders, seed=2)
    assert (shop.num_jobs, shop.num_machines) == (orders, machines)
    assert Feature.CALENDARS in shop.features
    assert (Feature.BLOCKING in shop.features) == (kind != "machining")
    assert (shop.release < shop.due).all()


def test_the_command_draws_the_same_factory_for_a_seed(cli, tmp_path):
    cli("generate", "factory", "cell", "--jobs", 20, "--seed", 3, "-o", tmp_path / "cell.json")
    written = fingerprint(read(tmp_path / "cell.json"))
    assert written == fingerprint(random_factory("cell", 20, seed=3))
    assert written != fingerprint(random_factory("cell", 20, seed=4))


def test_an_unknown_kind_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="filling"):
        random_factory("filing", 10)
