package postgres

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

func parseURL(url string) (*pgxpool.Config, error) {
	// A stray / ? or # would have part of the password taken for a host or a
	// database, and those are named in messages.
	_, rest, _ := strings.Cut(url, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 && strings.Contains(rest[end:], "@") || strings.Count(rest, "@") > 1 {
		return nil, errURL
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// pgx's message quotes the URL, so only a cause that cannot is passed on.
		if cause := errors.Unwrap(err); cause != nil && strings.Contains(err.Error(), "failed to configure TLS") {
			return nil, fmt.Errorf("its TLS settings: %w", cause)
		}
		return nil, errURL
	}
	c := config.ConnConfig
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, 10*time.Second)
	c.RuntimeParams["application_name"] = cmp.Or(c.RuntimeParams["application_name"], "conreg")
	// A prepared statement would keep the plan that suited the tables while they were small.
	c.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	return config, nil
}

var errURL = errors.New("the URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE; " +
	"within a part, write @ / ? # and % as %40 %2F %3F %23 and %25")

func explain(err error) error {
	switch sqlState(err) {
	case "3D000":
		return fmt.Errorf("%w; make it with createdb", plain(err))
	case "3F000":
		return fmt.Errorf("%w; make the schema that search_path names", err)
	}
	return plain(err)
}
