package kernel

// Fitted comes before the name of a scalar series in that of the let which the
// compiler adds for what the objective compares the series with.
const Fitted = "fitted to "

// LargestShown is the most elements of a datum that is written out with every result.
const LargestShown = 2500
