// Package postgres keeps a registry in a PostgreSQL database that any number
// of processes share. docs/postgres.md describes it for its operators.
//
// A writer looks up its batch without a lock, and is done if nothing is new.
// Otherwise it locks the one row of conreg_head, which leases it the next
// block of ids and log positions until it commits. So commits land in the
// order of their positions, and a reader of the log cannot pass one by.
//
// # Format 2
//
// The tables are those of schema. An unsigned hash is stored less 2⁶³, which
// keeps its order; so is the number of a record, unless its kind is counted.
// A record's checksum is the CRC-32C of its kind, compound, number,
// position and conformer as big-endian 64-bit numbers, and then its body. A
// blob's is that of its name and value. A withdrawn record has an empty body.
//
// Format 1 has no conreg_name, and counts fewer kinds.
package postgres

import (
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Each table has one unique key, and no foreign ones, so that a distributed
// database can split each by a column of its own.
var schema = []string{
	`CREATE TABLE IF NOT EXISTS conreg_record (kind smallint, compound bigint, number bigint, position bigint NOT NULL,
		conformer bigint NOT NULL, checksum int4 NOT NULL, body bytea NOT NULL, PRIMARY KEY (kind, compound, number))`,
	`CREATE INDEX IF NOT EXISTS conreg_record_position ON conreg_record (position ASC)`,
	`CREATE TABLE IF NOT EXISTS conreg_key (constitution bigint, configuration bigint, compound bigint NOT NULL,
		PRIMARY KEY (constitution, configuration))`,
	`CREATE TABLE IF NOT EXISTS conreg_link (link bigint, compound bigint, PRIMARY KEY (link, compound))`,
	`CREATE TABLE IF NOT EXISTS conreg_code (compound bigint, code bigint, conformer bigint NOT NULL, PRIMARY KEY (compound, code))`,
	nameTable,
	`CREATE TABLE IF NOT EXISTS conreg_commit (position bigint PRIMARY KEY, stamp bigint NOT NULL)`,
	`CREATE TABLE IF NOT EXISTS conreg_blob (name text PRIMARY KEY, checksum int4 NOT NULL, value bytea NOT NULL)`,
	`CREATE TABLE IF NOT EXISTS conreg_head (id int4 PRIMARY KEY, format int4 NOT NULL, registry text NOT NULL,
		position bigint NOT NULL, stamp bigint NOT NULL, counts bigint[] NOT NULL)`,
}

const nameTable = `CREATE TABLE IF NOT EXISTS conreg_name (high bigint, low bigint, compound bigint NOT NULL,
	PRIMARY KEY (high, low))`

// head is the row of conreg_head.
type head struct {
	stored.Cursor
	format int
	counts [stored.KindCount]uint64
}

const (
	selectHead = `SELECT format, position, stamp, counts FROM conreg_head WHERE id = 1`
	lockHead   = selectHead + ` FOR UPDATE`
)

var errWentBack = errors.New("the database has lost commits that this process has seen, as after a restore or " +
	"a failover to a replica that was behind; make sure that it is the right one, then start conreg again")

func (s *Store) readHead(ctx context.Context, conn *pgx.Conn, query string) (h head, err error) {
	var stamp int64
	var counts []uint64
	seen := s.seen.Load()
	switch err := conn.QueryRow(ctx, query).Scan(&h.format, &h.Position, &stamp, &counts); {
	case err == nil && h.format > stored.Format: // another node has upgraded it
		return h, store.CheckFormat(h.format)
	case errors.Is(err, pgx.ErrNoRows), err == nil && len(counts) != len(stored.Kinds(h.format)):
		return h, store.Damagedf("the row of conreg_head is missing or malformed")
	case err != nil:
		return h, err
	case h.Position < seen:
		return h, errWentBack
	}
	h.Stamp = uint64(stamp)
	copy(h.counts[:], counts)
	s.saw(h.Position)
	return h, nil
}

func (s *Store) saw(position uint64) {
	for seen := s.seen.Load(); seen < position && !s.seen.CompareAndSwap(seen, position); {
		seen = s.seen.Load()
	}
}

func signed(hash uint64) int64    { return int64(hash ^ 1<<63) }
func unsigned(value int64) uint64 { return uint64(value) ^ 1<<63 }

// counter stores a number that counts from 1. No row has one past the range of bigint.
func counter(n uint64) int64 { return int64(min(n, math.MaxInt64)) }

// isCounter reports whether a kind's numbers are small, and so are stored as they are.
func isCounter(kind stored.Kind) bool {
	return kind.Known() && (kind.Numbering() == stored.Sole || kind.Numbering() == stored.Counted)
}

func numberColumn(ref stored.Ref) int64 {
	if isCounter(ref.Kind) {
		return counter(ref.Number)
	}
	return signed(ref.Number)
}

func kindColumns(kinds []stored.Kind) (columns []int16) {
	for _, kind := range kinds {
		columns = append(columns, int16(kind))
	}
	return columns
}

func refOf(kind, compound, number int64) stored.Ref {
	ref := stored.Ref{Kind: stored.Kind(kind), Compound: uint64(compound), Number: uint64(number)}
	if !isCounter(ref.Kind) {
		ref.Number = unsigned(number)
	}
	return ref
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, content []byte) int32 {
	return int32(crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, content))
}

func recordChecksum(r *stored.Record) int32 {
	key := make([]byte, 0, 40)
	for _, n := range [...]uint64{uint64(r.Kind), r.Compound, r.Number, r.Position, r.Conformer} {
		key = binary.BigEndian.AppendUint64(key, n)
	}
	return checksum(key, r.Body)
}

const recordColumns = `kind, compound, number, position, conformer, checksum`

// notWithdrawn is a condition on conreg_record.
const notWithdrawn = `octet_length(body) > 0`

// recordRow is a row of recordColumns and a body.
type recordRow struct {
	kind, compound, number, position, conformer int64
	checksum                                    int32
	body                                        []byte
}

func (r *recordRow) columns() []any {
	return []any{&r.kind, &r.compound, &r.number, &r.position, &r.conformer, &r.checksum, &r.body}
}

func (r *recordRow) record() (stored.Record, error) {
	rec := stored.Record{Ref: refOf(r.kind, r.compound, r.number), Position: uint64(r.position), Conformer: uint64(r.conformer), Body: r.body}
	if !rec.Kind.Known() || recordChecksum(&rec) != r.checksum {
		return stored.Record{}, store.Damagedf("the record at position %d, of compound %d, fails its checksum", r.position, r.compound)
	}
	return rec, nil
}

// identify reads the format and the registry's random name.
func (s *Store) identify(ctx context.Context, conn *pgx.Conn) error {
	var version int
	switch err := conn.QueryRow(ctx, `SELECT format, registry FROM conreg_head WHERE id = 1`).Scan(&version, &s.id); {
	case errors.Is(err, pgx.ErrNoRows), sqlState(err) == undefinedTable:
		return missing(ctx, conn)
	case err != nil:
		return err
	case version > stored.Format:
		return store.CheckFormat(version)
	case version < 1 || !validID().MatchString(s.id):
		return store.Damagedf("the row of conreg_head is malformed")
	}
	return nil
}

// missing tells a database without a registry from one that has lost its head,
// whose ids must not be issued again.
func missing(ctx context.Context, conn *pgx.Conn) error {
	var one int
	switch err := conn.QueryRow(ctx, `SELECT 1 FROM conreg_record LIMIT 1`).Scan(&one); {
	case errors.Is(err, pgx.ErrNoRows), sqlState(err) == undefinedTable:
		return store.ErrMissing
	case err != nil:
		return err
	}
	// Another process may have made the registry, and written to it, just now.
	switch err := conn.QueryRow(ctx, `SELECT 1 FROM conreg_head WHERE id = 1`).Scan(&one); {
	case err == nil:
		return errRaced
	case errors.Is(err, pgx.ErrNoRows), sqlState(err) == undefinedTable:
		return store.Damagedf("it has records, but conreg_head is missing or empty")
	default:
		return err
	}
}
