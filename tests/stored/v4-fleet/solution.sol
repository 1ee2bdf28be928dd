Route #1: 1 0 2
Cost: 169
lrpsim-solution: 1
