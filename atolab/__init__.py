"""An open test bench for Automatic Train Operation over ETCS."""
