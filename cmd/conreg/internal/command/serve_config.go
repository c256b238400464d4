package command

import (
	"log/slog"
	"strings"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/page"
	"github.com/conreg/conreg/cmd/conreg/internal/server"
	"github.com/conreg/conreg/registry"
)

func (s *session) serverConfig() (config server.Config, err error) {
	if db := s.String("db"); db == "" || api.IsAddress(db) {
		return config, usagef("serve needs a registry of its own as --db: a directory or a postgres:// URL")
	}
	config = server.Config{
		Hosts: s.StringSlice("host"), Tokens: s.tokenFile(), ReadOnly: s.Bool("read-only"),
		Page: page.Handler(), Version: version(), Log: slog.New(slog.NewTextHandler(s.App.ErrWriter, nil)),
	}
	if s.Bool("log-json") {
		config.Log = slog.New(slog.NewJSONHandler(s.App.ErrWriter, nil))
	}
	for _, name := range config.Hosts {
		if name == "" || strings.ContainsAny(name, ":/ *") {
			return config, usagef("--host takes a bare name, such as chem.example.org, and %q is not one", name)
		}
	}
	if config.Limits, err = s.serverLimits(); err != nil {
		return config, err
	}
	return config, s.splitSearch(&config)
}

func (s *session) serverLimits() (server.Limits, error) {
	const most = 1 << 30
	for _, name := range []string{"max-body", "max-upload", "max-queries", "max-loads"} {
		if s.IsSet(name) && (s.Uint(name) == 0 || s.Uint(name) > most) {
			return server.Limits{}, usagef("--%s lies between 1 and %d", name, most)
		}
	}
	for _, name := range []string{"timeout", "load-timeout", "stall", "queue", "grace"} {
		if s.Duration(name) <= 0 {
			return server.Limits{}, usagef("--%s must be more than zero", name)
		}
	}
	return server.Limits{
		Body: int64(s.Uint("max-body")) * mebibyte, Upload: int64(s.Uint("max-upload")) * mebibyte,
		Queries: int(s.Uint("max-queries")), Loads: int(s.Uint("max-loads")),
		Time: s.Duration("timeout"), LoadTime: s.Duration("load-timeout"),
		Stall: s.Duration("stall"), Queue: s.Duration("queue"), Grace: s.Duration("grace"),
	}, nil
}

func (s *session) splitSearch(config *server.Config) (err error) {
	peers := s.StringSlice("peer")
	if s.IsSet("shard") {
		if config.Shard, err = registry.ParseShard(s.String("shard")); err != nil {
			return err
		}
		if len(peers) > 0 && len(peers) != config.Shard.Count {
			return usagef("give --peer once for each of the %d shards, in their order, this node's own too", config.Shard.Count)
		}
	}
	for _, address := range peers {
		client, err := s.client(address)
		if err != nil {
			return err
		}
		config.Peers = append(config.Peers, client)
	}
	return nil
}
