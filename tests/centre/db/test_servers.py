import socket

from psycopg.conninfo import conninfo_to_dict

from kopis.centre.db.postgresql import servers
from tests.support import postgres
from tests.support.commands import free_port


def test_one_port_serves_for_all_hosts():
    options = conninfo_to_dict("host=a,b port=5433 user=kopis")
    assert servers.each_of(options) == [{"host": "a", "port": "5433"}, {"host": "b", "port": "5433"}]
    assert servers.each_of({"dbname": "kopis"}) == [{}]


async def test_the_primary_is_found_behind_a_server_that_never_answers():
    options = conninfo_to_dict(postgres.new_database())
    with socket.create_server(("127.0.0.1", 0)) as silent:
        ports = f"{silent.getsockname()[1]},{free_port()},{options['port']}"
        found = await servers.find_primary(options | {"port": ports, "connect_timeout": 3600})
    assert found["port"] == options["port"]
