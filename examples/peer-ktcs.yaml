# A KTCS ATO trackside that sends to a fixed port of the train: atolab serve ato-ob --peer examples/peer-ktcs.yaml
format: atolab-peer
version: 1
transport: ktcs-udp
source_port: 30128
