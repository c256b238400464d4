package stored

var ErrMalformed = errMalformed
