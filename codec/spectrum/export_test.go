package spectrum

const MaxShift = maxShift
