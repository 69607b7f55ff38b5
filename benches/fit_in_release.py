"""Fits the estimator to the rows of a .npy file, and prints its time and clusters as JSON.

It needs only mqtc and scikit-learn, so that the Python of an earlier release can run it too.
"""

import json
import sys
import time

import mqtc
import numpy as np

if __name__ == "__main__":
    rows, model = np.load(sys.argv[1]), mqtc.QuartetClustering(int(sys.argv[2]), threads=1)
    began = time.process_time()
    clusters = model.fit_predict(rows)
    print(json.dumps([time.process_time() - began, clusters.tolist()]))
