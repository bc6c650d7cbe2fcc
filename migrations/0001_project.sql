-- +goose Up

CREATE TABLE networks (
    id              INTEGER PRIMARY KEY,
    name            TEXT NOT NULL UNIQUE,
    parent          INTEGER,
    parent_revision INTEGER,
    FOREIGN KEY (parent, parent_revision) REFERENCES revisions
) STRICT;

CREATE TABLE revisions (
    network INTEGER NOT NULL REFERENCES networks,
    number  INTEGER NOT NULL CHECK (number >= 1),
    time    TEXT NOT NULL,
    author  TEXT NOT NULL,
    message TEXT NOT NULL,
    digest  BLOB NOT NULL,
    PRIMARY KEY (network, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE tags (
    network  INTEGER NOT NULL,
    name     TEXT NOT NULL,
    revision INTEGER NOT NULL,
    PRIMARY KEY (network, name),
    FOREIGN KEY (network, revision) REFERENCES revisions
) STRICT, WITHOUT ROWID;

-- An item has a row for each of its states, so its name is not a key. These
-- list each name once, for other items to refer to.
CREATE TABLE class_names (
    network INTEGER NOT NULL REFERENCES networks,
    name    TEXT NOT NULL,
    PRIMARY KEY (network, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE node_names (
    network INTEGER NOT NULL REFERENCES networks,
    name    TEXT NOT NULL,
    PRIMARY KEY (network, name)
) STRICT, WITHOUT ROWID;

-- An item's row holds from revision `added` up to, but not including, `removed`.
-- NULL is a field that is unset. A list is a JSON array of names.

CREATE TABLE classes (
    network     INTEGER NOT NULL,
    name        TEXT NOT NULL,
    added       INTEGER NOT NULL,
    removed     INTEGER CHECK (removed > added),
    type        TEXT NOT NULL,
    rate        REAL,
    rate_unit   TEXT,
    aal         INTEGER,
    peak        REAL,
    peak_unit   TEXT,
    mean_on_ns  INTEGER,
    mean_off_ns INTEGER,
    mean        REAL,
    mean_unit   TEXT,
    burst       INTEGER,
    size_bits   INTEGER,
    loss        REAL,
    delay_ns    INTEGER,
    tagged      REAL,
    tagged_loss REAL,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions
) STRICT, WITHOUT ROWID;

CREATE TABLE nodes (
    network INTEGER NOT NULL,
    name    TEXT NOT NULL,
    added   INTEGER NOT NULL,
    removed INTEGER CHECK (removed > added),
    lat     REAL,
    lon     REAL,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions
) STRICT, WITHOUT ROWID;

CREATE TABLE links (
    network   INTEGER NOT NULL,
    name      TEXT NOT NULL,
    added     INTEGER NOT NULL,
    removed   INTEGER CHECK (removed > added),
    from_node TEXT NOT NULL,
    to_node   TEXT NOT NULL,
    rate      REAL,
    rate_unit TEXT,
    length_m  REAL,
    buffer    INTEGER,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions,
    FOREIGN KEY (network, from_node) REFERENCES node_names,
    FOREIGN KEY (network, to_node) REFERENCES node_names
) STRICT, WITHOUT ROWID;

CREATE TABLE vps (
    network   INTEGER NOT NULL,
    name      TEXT NOT NULL,
    added     INTEGER NOT NULL,
    removed   INTEGER CHECK (removed > added),
    path      TEXT,
    via       TEXT,
    rate      REAL,
    rate_unit TEXT,
    buffer    INTEGER,
    duplex    INTEGER NOT NULL,
    discard   TEXT,
    model     TEXT,
    clumping  TEXT,
    segment   INTEGER,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions
) STRICT, WITHOUT ROWID;

CREATE TABLE connections (
    network   INTEGER NOT NULL,
    name      TEXT NOT NULL,
    added     INTEGER NOT NULL,
    removed   INTEGER CHECK (removed > added),
    class     TEXT NOT NULL,
    count     INTEGER,
    route     TEXT,
    from_node TEXT,
    to_node   TEXT,
    duplex    INTEGER NOT NULL,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions,
    FOREIGN KEY (network, class) REFERENCES class_names,
    FOREIGN KEY (network, from_node) REFERENCES node_names,
    FOREIGN KEY (network, to_node) REFERENCES node_names
) STRICT, WITHOUT ROWID;

CREATE TABLE switches (
    network       INTEGER NOT NULL,
    name          TEXT NOT NULL,
    added         INTEGER NOT NULL,
    removed       INTEGER CHECK (removed > added),
    node          TEXT,
    speedup       INTEGER,
    output_buffer INTEGER,
    load          REAL,
    buffer        INTEGER,
    loss          REAL,
    delay_ns      INTEGER,
    rate          REAL,
    rate_unit     TEXT,
    ports         INTEGER,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions,
    FOREIGN KEY (network, node) REFERENCES node_names
) STRICT, WITHOUT ROWID;

CREATE TABLE rings (
    network                INTEGER NOT NULL,
    name                   TEXT NOT NULL,
    added                  INTEGER NOT NULL,
    removed                INTEGER CHECK (removed > added),
    node                   TEXT,
    stations               INTEGER,
    length_m               REAL,
    rate                   REAL,
    rate_unit              TEXT,
    station_latency_ns     INTEGER,
    ttrt_ns                INTEGER,
    sync_rate              REAL,
    sync_rate_unit         TEXT,
    sync_size_bits         INTEGER,
    sync_allocation_frames INTEGER,
    sync_allocation_ns     INTEGER,
    sync_loss              REAL,
    sync_delay_ns          INTEGER,
    sync_buffer            INTEGER,
    async_rate             REAL,
    async_rate_unit        TEXT,
    async_size_bits        INTEGER,
    async_loss             REAL,
    async_delay_ns         INTEGER,
    async_buffer           INTEGER,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES revisions,
    FOREIGN KEY (network, removed) REFERENCES revisions,
    FOREIGN KEY (network, node) REFERENCES node_names
) STRICT, WITHOUT ROWID;

-- +goose StatementBegin
CREATE TRIGGER name_class AFTER INSERT ON classes BEGIN
    INSERT OR IGNORE INTO class_names VALUES (new.network, new.name);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER name_node AFTER INSERT ON nodes BEGIN
    INSERT OR IGNORE INTO node_names VALUES (new.network, new.name);
END;
-- +goose StatementEnd

-- A network's plans are numbered in the order in which they were stored. Their
-- rows hold from plan `added` up to plan `removed`, so a plan stores only what
-- differs from the one before it.
CREATE TABLE plans (
    network  INTEGER NOT NULL,
    number   INTEGER NOT NULL CHECK (number >= 1),
    revision INTEGER NOT NULL,
    version  TEXT NOT NULL,
    time     TEXT NOT NULL,
    ok       INTEGER NOT NULL,
    digest   BLOB NOT NULL,
    PRIMARY KEY (network, number),
    UNIQUE (network, revision, version),
    FOREIGN KEY (network, revision) REFERENCES revisions
) STRICT, WITHOUT ROWID;

-- This one keeps its rowid, since its rows are too long to sit well in an index.
CREATE TABLE plan_elements (
    network       INTEGER NOT NULL,
    kind          TEXT NOT NULL,
    name          TEXT NOT NULL,
    added         INTEGER NOT NULL,
    removed       INTEGER CHECK (removed > added),
    model         TEXT,
    status        TEXT NOT NULL,
    load          REAL,
    rate          REAL,
    auto_rate     INTEGER NOT NULL,
    buffer        INTEGER,
    needed        INTEGER,
    given         INTEGER NOT NULL,
    loss          REAL,
    target        REAL,
    class         TEXT,
    delay         REAL,
    output_buffer INTEGER,
    allocation    INTEGER,
    notes         TEXT,
    classes       TEXT,
    PRIMARY KEY (network, kind, name, added),
    FOREIGN KEY (network, added) REFERENCES plans,
    FOREIGN KEY (network, removed) REFERENCES plans
) STRICT;

CREATE TABLE plan_connections (
    network INTEGER NOT NULL,
    name    TEXT NOT NULL,
    added   INTEGER NOT NULL,
    removed INTEGER CHECK (removed > added),
    class   TEXT,
    count   INTEGER,
    ok      INTEGER NOT NULL,
    route   TEXT,
    loss    REAL,
    delay   REAL,
    notes   TEXT,
    PRIMARY KEY (network, name, added),
    FOREIGN KEY (network, added) REFERENCES plans,
    FOREIGN KEY (network, removed) REFERENCES plans
) STRICT, WITHOUT ROWID;

-- The problems that the planner solved last. A row can be deleted at any time.
CREATE TABLE solver_cache (
    network INTEGER PRIMARY KEY REFERENCES networks,
    version TEXT NOT NULL,
    data    BLOB NOT NULL
) STRICT;

CREATE VIEW current_classes AS
SELECT n.name AS network, i.name, type, rate, rate_unit, aal, peak, peak_unit, mean_on_ns,
    mean_off_ns, mean, mean_unit, burst, size_bits, loss, delay_ns, tagged, tagged_loss
FROM classes i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_nodes AS
SELECT n.name AS network, i.name, lat, lon
FROM nodes i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_links AS
SELECT n.name AS network, i.name, from_node, to_node, rate, rate_unit, length_m, buffer
FROM links i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_vps AS
SELECT n.name AS network, i.name, path, via, rate, rate_unit, buffer, duplex, discard, model,
    clumping, segment
FROM vps i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_connections AS
SELECT n.name AS network, i.name, class, count, route, from_node, to_node, duplex
FROM connections i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_switches AS
SELECT n.name AS network, i.name, node, speedup, output_buffer, load, buffer, loss, delay_ns, rate,
    rate_unit, ports
FROM switches i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW current_rings AS
SELECT n.name AS network, i.name, node, stations, length_m, rate, rate_unit, station_latency_ns,
    ttrt_ns, sync_rate, sync_rate_unit, sync_size_bits, sync_allocation_frames, sync_allocation_ns,
    sync_loss, sync_delay_ns, sync_buffer, async_rate, async_rate_unit, async_size_bits, async_loss,
    async_delay_ns, async_buffer
FROM rings i JOIN networks n ON n.id = i.network WHERE removed IS NULL;

CREATE VIEW history AS
SELECT n.name AS network, r.number AS revision, time, author, message,
    (SELECT json_group_array(t.name) FROM tags t WHERE t.network = r.network AND t.revision = r.number) AS tags,
    (SELECT ok FROM plans p WHERE p.network = r.network AND p.revision = r.number ORDER BY p.number DESC LIMIT 1) AS ok
FROM revisions r JOIN networks n ON n.id = r.network;

CREATE VIEW planned_elements AS
SELECT n.name AS network, p.revision, p.version, p.number AS plan, kind, e.name, model, status, load, rate,
    auto_rate, buffer, needed, given, loss, target, class, delay, output_buffer, allocation, notes, classes
FROM networks n JOIN plans p ON p.network = n.id
JOIN plan_elements e ON e.network = p.network AND added <= p.number AND (removed IS NULL OR removed > p.number);

CREATE VIEW planned_connections AS
SELECT n.name AS network, p.revision, p.version, p.number AS plan, c.name, class, count, c.ok, route, loss, delay, notes
FROM networks n JOIN plans p ON p.network = n.id
JOIN plan_connections c ON c.network = p.network AND added <= p.number AND (removed IS NULL OR removed > p.number);

-- The plan last stored for each network's newest revision, if there is one.
CREATE VIEW current_plans AS
SELECT n.name AS network, revision, version, max(p.number) AS plan, time, ok
FROM networks n JOIN plans p ON p.network = n.id
WHERE revision = (SELECT max(number) FROM revisions r WHERE r.network = n.id)
GROUP BY n.id;

CREATE VIEW current_elements AS
SELECT e.* FROM current_plans JOIN planned_elements e USING (network, plan);

-- Every mention of one item by another, with the revisions for which it holds.
CREATE VIEW item_references (network, added, removed, kind, name, field, target_kind, target) AS
SELECT network, added, removed, 'link', name, 'from', 'node', from_node FROM links WHERE from_node IS NOT NULL
UNION ALL
SELECT network, added, removed, 'link', name, 'to', 'node', to_node FROM links WHERE to_node IS NOT NULL
UNION ALL
SELECT network, added, removed, 'vp', name, 'path', 'node', value FROM vps, json_each(vps.path)
UNION ALL
SELECT network, added, removed, 'vp', name, 'via', 'link', value FROM vps, json_each(vps.via)
UNION ALL
SELECT network, added, removed, 'connection', name, 'class', 'class', class FROM connections WHERE class IS NOT NULL
UNION ALL
SELECT network, added, removed, 'connection', name, 'route', 'vp', value FROM connections, json_each(connections.route)
UNION ALL
SELECT network, added, removed, 'connection', name, 'from', 'node', from_node FROM connections WHERE from_node IS NOT NULL
UNION ALL
SELECT network, added, removed, 'connection', name, 'to', 'node', to_node FROM connections WHERE to_node IS NOT NULL
UNION ALL
SELECT network, added, removed, 'switch', name, 'node', 'node', node FROM switches WHERE node IS NOT NULL
UNION ALL
SELECT network, added, removed, 'ring', name, 'node', 'node', node FROM rings WHERE node IS NOT NULL;
