def pytest_addoption(parser):
    parser.addoption("--rounds", type=int, default=8, help="kills in the torture test")
    parser.addoption("--torture-seed", type=int, default=1, help="for the moments of those kills")
    parser.addoption("--plant-rounds", type=int, default=3, help="outages in the plant's torture")
