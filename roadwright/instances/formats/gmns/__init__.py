"""A GMNS folder, by the specification or as TAPLite and DTALite write it."""
