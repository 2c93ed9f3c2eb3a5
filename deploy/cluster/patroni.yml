scope: kopis
name: THIS-NAME

# Not `etcd3`: with that, Patroni 3.0 lets a primary that was cut off overwrite its successor's lock,
# and commits are lost. With version 2 of etcd's API, it renews the lock only if it still holds it.
etcd:
  hosts: [192.0.2.1:2379, 192.0.2.2:2379, 192.0.2.3:2379]
  protocol: https
  cacert: /etc/patroni/tls/ca.pem
  cert: /etc/patroni/tls/site.pem
  key: /etc/patroni/tls/key.pem

restapi:
  listen: THIS-ADDRESS:8008
  connect_address: THIS-ADDRESS:8008
  cafile: /etc/patroni/tls/ca.pem
  certfile: /etc/patroni/tls/site.pem
  keyfile: /etc/patroni/tls/key.pem
  verify_client: required

# Read only at the cluster's first start. Later, change it with `patronictl edit-config`.
bootstrap:
  initdb: [{encoding: UTF8}, {locale: C.UTF-8}, data-checksums]
  dcs:
    synchronous_mode: true         # only a standby that has every commit is promoted
    synchronous_mode_strict: true  # with no standby, commits wait
    failsafe_mode: true            # without etcd, a primary that reaches all standbys goes on
    ttl: 7                         # at least loop_wait + 2 * retry_timeout
    loop_wait: 1
    retry_timeout: 3
    primary_start_timeout: 5
    postgresql:
      use_pg_rewind: true
      use_slots: false             # a standby would wait for its slot after every promotion
      parameters:
        max_connections: 150
        synchronous_commit: "on"
        wal_sender_timeout: 2s     # commits wait this long for a standby that is lost
        wal_receiver_timeout: 5s
        wal_retrieve_retry_interval: 500ms
        wal_keep_size: 10GB        # a standby that is further behind needs `patronictl reinit`

postgresql:
  listen: THIS-ADDRESS:5432
  connect_address: THIS-ADDRESS:5432
  bin_dir: /usr/lib/postgresql/15/bin
  data_dir: /var/lib/postgresql/kopis
  pgpass: /var/lib/postgresql/kopis.pgpass
  use_unix_socket: true
  use_unix_socket_repl: true
  authentication:
    superuser:
      username: postgres
      password: CHANGE-THE-FIRST-PASSWORD
      sslmode: verify-ca
      sslrootcert: /etc/patroni/tls/ca.pem
    replication:
      username: replicator
      password: CHANGE-THE-SECOND-PASSWORD
      sslmode: verify-ca
      sslrootcert: /etc/patroni/tls/ca.pem
  parameters:
    unix_socket_directories: /var/run/postgresql
    ssl: "on"
    ssl_cert_file: /etc/patroni/tls/site.pem
    ssl_key_file: /etc/patroni/tls/key.pem
  pg_hba:
    - local all postgres peer
    - local replication replicator scram-sha-256
    - hostssl all all 192.0.2.0/24 scram-sha-256
    - hostssl replication replicator 192.0.2.0/24 scram-sha-256
