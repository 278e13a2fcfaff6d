"""One module for each kind of load, which turns its loads into rows of tables. `registry` lists them."""
