package postgres

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// A statement inserts at most so many rows, and about so many bytes.
const (
	insertRows  = 4096
	insertBytes = 8 << 20
)

// insert sends all of a batch's rows in one round trip. The unique keys have
// the last word: if one turns a row away, the batch is decided again.
func (w *writer) insert(ctx context.Context, v *view, before head) error {
	var b pgx.Batch
	queue := func(rows int, statement string, args ...any) {
		b.Queue(statement, args...).Exec(func(tag pgconn.CommandTag) error {
			if tag.RowsAffected() != int64(rows) {
				return errRaced
			}
			return nil
		})
	}
	if !w.restoring {
		b.Queue(`SELECT count(*) > 0 FROM conreg_blob WHERE name = $1`, store.UnfinishedBlob).QueryRow(refuseUnfinished)
	}
	queue(1, `UPDATE conreg_head SET position = $1, stamp = $2, counts = $3 WHERE id = 1 AND position = $4`,
		counter(v.head.Position), int64(v.head.Stamp), v.head.counts[:], counter(before.Position))
	queue(1, `INSERT INTO conreg_commit (position, stamp) VALUES ($1, $2) ON CONFLICT DO NOTHING`, counter(v.head.Position), int64(v.head.Stamp))
	for _, table := range []struct {
		name    string
		columns []string // the first two are its key
		rows    *changedRows
	}{
		{"conreg_key", []string{"constitution", "configuration", "compound"}, &v.keys},
		{"conreg_link", []string{"link", "compound"}, &v.links},
		{"conreg_code", []string{"compound", "code", "conformer"}, &v.codes},
		{"conreg_name", []string{"high", "low", "compound"}, &v.names},
	} {
		for rows := range slices.Chunk(table.rows.removed, insertRows) {
			b.Queue(fmt.Sprintf(`DELETE FROM %s WHERE (%s, %s) IN (SELECT * FROM unnest($1::bigint[], $2::bigint[]))`,
				table.name, table.columns[0], table.columns[1]), columnsOf(rows)[:2]...)
		}
		width := len(table.columns)
		arrays := []string{"$1::bigint[]", "$2::bigint[]", "$3::bigint[]"}[:width]
		for rows := range slices.Chunk(table.rows.sortedAdditions(), insertRows) {
			queue(len(rows), fmt.Sprintf(`INSERT INTO %s (%s) SELECT * FROM unnest(%s) ON CONFLICT DO NOTHING`,
				table.name, strings.Join(table.columns, ", "), strings.Join(arrays, ", ")), columnsOf(rows)[:width]...)
		}
	}
	const unnestRecords = `unnest($1::smallint[], $2::bigint[], $3::bigint[], $4::bigint[], $5::bigint[], $6::int4[], $7::bytea[])`
	for rest := slices.Collect(maps.Values(v.replaced)); len(rest) > 0; {
		n, columns := recordArrays(rest)
		queue(n, `UPDATE conreg_record r SET conformer = n.conformer, checksum = n.checksum, body = n.body
			FROM `+unnestRecords+` AS n(`+recordColumns+`, body)
			WHERE (r.kind, r.compound, r.number) = (n.kind, n.compound, n.number)`, columns...)
		rest = rest[n:]
	}
	for rest := v.records; len(rest) > 0; {
		n, columns := recordArrays(rest)
		queue(n, `INSERT INTO conreg_record (`+recordColumns+`, body) SELECT * FROM `+unnestRecords+` ON CONFLICT DO NOTHING`, columns...)
		rest = rest[n:]
	}
	err := v.conn.SendBatch(ctx, &b).Close()
	if errors.Is(err, errRaced) {
		if w.turnedAway == before.Position+1 { // twice, with no commit in between
			return store.Damagedf("a row is in the way that the change log does not account for")
		}
		w.turnedAway = before.Position + 1
	}
	return err
}

func refuseUnfinished(row pgx.Row) error {
	var unfinished bool
	if err := row.Scan(&unfinished); err != nil || !unfinished {
		return err
	}
	return store.ErrUnfinished
}

func columnsOf(rows [][3]int64) []any {
	var columns [3][]int64
	for _, row := range rows {
		for i, value := range row {
			columns[i] = append(columns[i], value)
		}
	}
	return []any{columns[0], columns[1], columns[2]}
}

// recordArrays returns the columns of as many records as one statement takes.
func recordArrays(records []stored.Record) (n int, columns []any) {
	var kinds []int16
	var compounds, numbers, positions, conformers []int64
	var checksums []int32
	var bodies [][]byte
	for size := 0; n < min(len(records), insertRows) && size < insertBytes; n++ {
		r := &records[n]
		kinds, compounds, numbers = append(kinds, int16(r.Kind)), append(compounds, counter(r.Compound)), append(numbers, numberColumn(r.Ref))
		positions, conformers = append(positions, counter(r.Position)), append(conformers, counter(r.Conformer))
		checksums, bodies, size = append(checksums, recordChecksum(r)), append(bodies, r.Body), size+len(r.Body)
		if r.Body == nil { // which would be NULL
			bodies[n] = []byte{}
		}
	}
	return n, []any{kinds, compounds, numbers, positions, conformers, checksums, bodies}
}
