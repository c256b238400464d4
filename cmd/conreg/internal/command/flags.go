package command

import (
	"math"
	"os/user"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// flags joins groups of shared flags to a command's own.
func flags(groups ...[]cli.Flag) []cli.Flag { return slices.Concat(groups...) }

const registryGroup = "The registry"

// registryFlags are for commands that call session.open.
func registryFlags() []cli.Flag {
	return append([]cli.Flag{dbFlag("the registry's `DIRECTORY`, or a server's or a postgres:// URL")}, reachingFlags()...)
}

func dbFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "db", Value: "conreg.db", EnvVars: []string{"CONREG_DB"}, Usage: usage, DefaultText: "conreg.db", Category: registryGroup}
}

func waitFlag() cli.Flag {
	return &cli.DurationFlag{Name: "wait", Value: 2 * time.Second, Usage: "wait up to `TIME` for a registry that is in use", Category: registryGroup}
}

// reachingFlags go with a --db that may be any kind of place.
func reachingFlags() []cli.Flag {
	text := func(name, variable, usage, byDefault string) cli.Flag {
		return &cli.StringFlag{Name: name, EnvVars: []string{variable}, Usage: usage, DefaultText: byDefault, Category: registryGroup}
	}
	return []cli.Flag{
		waitFlag(),
		text("cache", "CONREG_CACHE", "keep the indexes of a PostgreSQL registry in `DIRECTORY`", "conreg in your cache directory"),
		text("token", "CONREG_TOKEN", "the `SECRET` for a server; others on this machine can see a flag, so prefer the variable", "none"),
		text("ca", "CONREG_CA", "trust a server whose certificate is in, or signed by one in, the PEM `FILE`", ""),
	}
}

func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

// jsonFlags are for commands that call printRows or printOne.
func jsonFlags() []cli.Flag { return []cli.Flag{switchFlag("json", "print JSON Lines")} }

// The defaults of --limit.
const (
	rankingLimit   = 20 // the best come first
	listLimit      = 50
	gridLimit      = 100
	generatorLimit = 1000
)

// limitFlags are for commands that call session.limit or session.shown.
func limitFlags(byDefault uint) []cli.Flag {
	return []cli.Flag{&cli.UintFlag{Name: "limit", Value: byDefault, Usage: "list at most `N`; 0 means all"}}
}

// shown returns --limit.
func (s *session) shown() int { return int(min(s.Uint("limit"), math.MaxInt32-1)) }

// limit returns the limit to put in a request: one more than --limit, so that
// printRows can tell whether the list was cut, or 0 for all.
func (s *session) limit() int {
	if n := s.shown(); n > 0 {
		return n + 1
	}
	return 0
}

// sayCut says that a list stops at --limit. detail follows the number.
func (s *session) sayCut(detail string) {
	s.noticef("The list was cut at %s%s; --limit 0 shows all.", grouped(s.shown()), detail)
}

func afterFlag() cli.Flag {
	return &cli.StringFlag{Name: "after", Usage: "go on after the hit `ID`, for the next page"}
}

func countFlag() cli.Flag { return switchFlag("count", "print only how many there are") }

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Usage: "start from the random seed `S`"}
}

func effortFlag(usage, byDefault string) cli.Flag {
	return &cli.Int64Flag{Name: "effort", Usage: usage, DefaultText: byDefault}
}

func threadsFlag() cli.Flag {
	return &cli.UintFlag{Name: "threads", EnvVars: []string{"CONREG_THREADS"}, Usage: "work on at most `N` cores", DefaultText: "all"}
}

// optionalFloat returns nil for a flag that was not given.
func (s *session) optionalFloat(name string) *float64 {
	if !s.IsSet(name) {
		return nil
	}
	return new(s.Float64(name))
}

// filterFlags are for commands that call session.filter.
func filterFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "where", Usage: "only compounds that find would list for `QUERY`"},
		retiredFlag(),
	}
}

func retiredFlag() cli.Flag {
	return switchFlag("retired", "include retired compounds")
}

func (s *session) filter() registry.Filter {
	return registry.Filter{Where: s.String("where"), Retired: s.Bool("retired")}
}

// userFlags are for commands that call session.who.
func userFlags() []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "user", EnvVars: []string{"CONREG_USER"}, Usage: "the `NAME` to put in the history", DefaultText: "your login"}}
}

func (s *session) who() string {
	if name := s.String("user"); name != "" {
		return name
	}
	if login, err := user.Current(); err == nil {
		return login.Username
	}
	return ""
}
