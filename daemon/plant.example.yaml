# Where a station's results go besides its own store. docs/plant.md explains every key.
# The station file names this one as `plant: plant.yaml`. Either section may be left out.
format: 1

database:
  host: plant.example
  name: plant
  user: line_1
  password_file: plant.password
  sslmode: verify-full
  sslrootcert: plant-ca.pem
  when_unreachable: refuse

webhook:
  url: https://mes.example/hooks/lcmstation
  secret_file: webhook.secret
