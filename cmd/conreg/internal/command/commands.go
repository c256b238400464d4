package command

import "github.com/urfave/cli/v2"

// The groups under which help lists the commands.
const (
	namingGroup     = "Name and register"
	findingGroup    = "Search"
	generatingGroup = "Structures and pictures"
	keepingGroup    = "Upkeep"
)

// commands lists the commands, in the order of the help.
func commands() []*cli.Command {
	return []*cli.Command{
		// Name and register
		identifyCommand(),
		registerCommand(),
		compareCommand(),
		demoCommand(),

		// Search
		lookupCommand(),
		showCommand(),
		nearCommand(),
		searchCommand(),
		similarCommand(),
		torsionsCommand(),
		findCommand(),
		nmrCommand(),

		// Structures and pictures
		isomersCommand(),
		stereoisomersCommand(),
		conformationsCommand(),
		orientationsCommand(),
		buildCommand(),
		drawCommand(),

		// Upkeep
		annotateCommand(),
		backupCommand(),
		checkCommand(),
		completionCommand(),
		dumpCommand(),
		exportCommand(),
		loadCommand(),
		migrateCommand(),
		refileCommand(),
		reindexCommand(),
		restoreCommand(),
		retireCommand(),
		serveCommand(),
		statsCommand(),
		tokenCommand(),
		upgradeCommand(),
	}
}
