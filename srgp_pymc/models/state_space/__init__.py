"""The age-structured state-space model of Fleischman et al. (2013), with any curve."""
