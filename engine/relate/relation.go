package relate

// Relation is what one form of a constitution is to another.
type Relation uint8

// The relations.
const (
	Same          Relation = iota
	Enantiomer             // its mirror image, stereo groups and all
	Diastereomer           // neither it nor its mirror image, however the open units are filled in
	Stereoisomer           // not it, but too little is specified to tell enantiomer from diastereomer
	LessSpecified          // it is one of the things that this form may be
	MoreSpecified          // the reverse
	Mixture                // a mixture, such as the racemate, that contains it
	Component              // the reverse
	Overlapping            // the two may have a stereoisomer in common, but neither includes the other
)

// String returns the relation's name.
func (r Relation) String() string {
	return [...]string{
		"same", "enantiomer", "diastereomer", "stereoisomer",
		"less-specified", "more-specified", "mixture", "component", "overlapping",
	}[r]
}
