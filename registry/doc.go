// Package registry is conreg as a library: it names chemical structures at
// three levels (constitution, configuration, conformation), stores each once,
// and finds them again.
//
// [Open] returns a [Registry]. [Registry.Register] stores structures,
// [Registry.Lookup] and [Registry.Show] retrieve them, and [Registry.Search],
// [Registry.Near], [Registry.Similar] and [Registry.Find] search by substructure,
// shape, fingerprint and text. What needs no registry, such as [Identify], [Build]
// and [Stereoisomers], is also a function. Structures come in as an [Input].
//
// # Requests and rows
//
// An operation takes a context and a request. One with many answers yields rows
// lazily, in input order, and does its work as the rows are read. A record that
// cannot be used gives a row whose Error is set, and the run goes on; an error
// beside a row ends the run. Rows marshal to what `conreg --json` prints.
//
// Requests and rows may gain fields, so name the fields in a literal. A new
// field's zero value keeps the old behaviour.
//
// # Messages
//
// Errors and warnings are written for people, and their wording may change; test
// them with errors.Is. A flag in parentheses, as in "raise the effort (--effort)",
// is the command line's name for a field of the request, of its [ReadOptions] or
// of [Options].
package registry
