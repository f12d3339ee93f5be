package tiled

var IsWorld = isWorld
