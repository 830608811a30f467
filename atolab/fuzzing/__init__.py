"""The fuzzer behind `atolab fuzz`.

`grammar` and `mutation` turn the declarations into inputs. A target (`decoders`, `agents`, `command`, `device`) makes
cases of them and checks each. `campaign` drives a target, `shrinking` cuts a failing case down, `findings` saves it.
"""
