package registry

import "github.com/conreg/conreg/codec/record"

// Property is a named value. A name may have several.
type Property struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

func publicProperties(properties []record.Property) []Property {
	var public []Property
	for _, p := range properties {
		public = append(public, Property(p))
	}
	return public
}
