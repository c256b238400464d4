package wedge

var FromModel = fromModel
