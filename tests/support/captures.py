"""One made-up capture in each maker's layout, and the ways in which people save it."""
START, INTERVAL, COUNT = -1e-4, 2e-6, 500
TIMES = [START + i * INTERVAL for i in range(COUNT)]
CHANNELS = {1: [(i * 7 % 50 - 10) / 25 for i in range(COUNT)],
            2: [(i * 3 % 40 + 100) / 50 for i in range(COUNT)]}


def body(form):
    return "".join(form.format(i=i, n=i + 22, t=t, ms=t * 1e3, a=a, b=b,
                               ma=a * 1e3, mb=b * 1e3) + "\n"
                   for i, (t, a, b) in enumerate(zip(TIMES, *CHANNELS.values())))


def beside(*blocks):
    """Each block is three columns of settings and a table."""
    columns = [[f"{(settings + [',,'] * len(table))[i]},{row}" for i, row in enumerate(table)]
               for settings, text in blocks for table in [text.splitlines()]]
    return "".join(",,".join(parts) + ",\n" for parts in zip(*columns))


def tds(channel):
    return ["Record Length,5.000000e+02,", "Sample Interval,2.000000e-06,", "Trigger Point,50,",
            ",,", f"Source,CH{channel},", "Vertical Units,V,", "Vertical Scale,2.0,", "Yzero,0,"]


MSO = "Model,MSO44\nFirmware Version,1.20\n\nSample Interval,2e-06\nRecord Length,500\n,\n"
LAYOUTS = {
    "plain": body("{t:g},{a},{b}"),
    "plain, by spaces": "# t a b\n" + body("  {t:.6e}   {a} \t {b}"),
    "plain, in ms and mA": "Time (ms),I1 [mA],I2 [mA]\n" + body("{ms:g},{ma:g},{mb:g}"),
    "plain, time last": "Volt,Volt,Second\n" + body("{a},{b},{t:g}"),
    "plain, numbered": "nr,time,ch1,ch2\n" + body("{i},{t:g},{a},{b}"),
    "DS1000Z": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.000000e-04,2.000000e-06\n"
               + body("{i},{a:.2e},{b:.2e},"),
    "DS4000": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.44e-04,2.000000e-06,\n"
              + body("{n},{a:e},{b:e},"),
    "DS1000E": "X,CH1,CH2,\nSecond,Volt,Volt,\n" + body("{t:.7e},{a:.5e},{b:.5e},"),
    "DS1000E, with settings": '"Number of Data points =",500,\n"Channel Data","CH 2","CH 1"\n'
                              '"Attenuation = ",10,1\n"Time (s)","Voltage (V)","Voltage (V)"\n'
                              + body("{t:G},{b},{a}"),
    "DHO, screen": "Time(s),CH1V,CH2V\n" + body("{t:+e},{a:+e},{b:+e}"),
    "DHO, memory": "CH1V,CH2V,t0 =-1.000000e-04, tInc = 2.000000e-06,\n" + body("{a:+e},{b:+e},,"),
    "t0 and tInc, empty times": "Time(s),CH1(V),CH2(V),t0 = -0.0001s, tInc = 2e-06,\n"
                                + body(",{a},{b},"),
    "t0 and tInc, and times": "Time(s),CH1(V),CH2(V),t0 = -0.0001s, tInc = 2e-06,\n"
                              + body("{t:e},{a},{b},"),
    "InfiniiVision": "x-axis,2,1\nsecond,Volt,Volt\n" + "-102.0E-06,,\n" * 450
                     + body("{t:+E},{b:+E},{a:+E}") + "+900.0E-06,,\n",
    "Infiniium, pairs": ",Channel 1,Channel 1\nPoints:,500,500\nXInc:,2e-6,2e-6\n"
                        "XOrg:,-1e-4,-1e-4\nTime Tags,,\n" + body("{t:e},{a},{t:e},{b}"),
    "Infiniium, values": ",Channel 1,Channel 2\nStart:,0,0\nXInc:,2e-6,2e-6\nXOrg:,-1e-4,-1e-4\n"
                         "Units:,Volt,Volt\nData:,,\n" + body(",{a},{b}"),
    "TDS": beside((tds(2), body("{t:17.12f},{b:10.5f}")), (tds(1), body("{t:17.12f},{a:10.5f}"))),
    "MSO": MSO + "Label,,\nTIME,CH1,CH2\n" + body("{t:e},{a},{b}"),
    "MSO, peak detect": MSO + "TIME,CH1,CH1 Peak Detect,CH2\n" + body("{t:e},{a},9,{b}"),
    "MSO, in blocks": (MSO + "Threshold Used,1.65,,Threshold Used,1.65,1.65\n"
                       + "TIME,CH1,,TIME,CH2\n" + body("{t:e},{a},,{t:e},{b}")),
    "MSO, times rounded": MSO + "TIME,CH1,CH2\n" + body("{t:.1E},{a},{b}"),
    "SDS": "Record Length,Analog:500\nSample Interval,CH1:0.000002 CH2:0.000002\n"
           "Vertical Scale,CH1:0.05 CH2:0.10,,\n\nSource,CH1,CH2\nSecond,Volt,Volt\n"
           + body("{t: .11f},{a:.5f},{b:.5f}"),
    "SDS, beside": beside((
        ["Record Length,500,", "Sample Interval,CH1:0.000002,", "Vertical Unit,CH1:V,"],
        "Source,CH1,CH2\nSecond,Volt,Volt\n" + body("{t:.11f},{a:.5f},{b:.5f}"))),
}

SAVINGS = {
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-16 and tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": lambda text: "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n'
                                   for line in text.splitlines()),
    "title": lambda text: ("\u7a81\u5165\u96fb\u6d41 2024\n\n" + text).encode("shift-jis"),
    "blank rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "typeset": lambda text: text.replace(",-", ",\u00a0\u2212"),
    "padded": lambda text: text + "\0" * 100,
}
