"""The warning centre's pages."""
