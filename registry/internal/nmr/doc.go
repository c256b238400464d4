// Package nmr answers questions about a registry's NMR spectra: it stores and
// finds them, and holds structures against them.
//
// Spectra are kept with the atoms of the standard form, and shown with those of
// a compound's SMILES or of the user's input; a Sample links the two. Package
// predict gives the shifts, package coupling the fit of measured couplings, and
// engine/assign the matching of peak lists.
package nmr
