add_layer(sequences LINKS drivers)

file(GLOB recipes CONFIGURE_DEPENDS panels/*.yaml)
embed_files(sequences shipped_recipes ${recipes})
