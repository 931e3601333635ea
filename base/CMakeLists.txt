add_layer(base PACKAGES jansson yaml-0.1 LINKS Threads::Threads m)
