package text

const MaxLine = maxLine
