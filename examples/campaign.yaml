# A whole campaign. Try `flightline plan examples/campaign.yaml`, then `apply`, then change something.
kind: Audience
key: vip
name: VIP customers
---
kind: Audience
key: churned
name: Former customers
---
kind: TargetingKey
name: section
type: string
values: [travel, food, sport]
---
kind: InsertionOrder
advertiser_id: 11
code: spring
name: Spring
currency: USD
budget_type: revenue
budget_intervals:
  - { start_date: 2030-03-01, end_date: 2030-03-31, lifetime_budget: 10000 }
---
kind: LineItem
advertiser_id: 11
code: spring-vip
name: Spring, VIP
insertion_orders: [spring]
ad_types: [banner]
revenue_type: cpm
revenue_value: 4.5
budget_intervals:
  - { start_date: 2030-03-01, end_date: 2030-03-31, lifetime_budget: 6000 }
targeting:
  countries: [US]
  audiences: { include: [vip], exclude: [churned] }
  key_values: section == travel OR section == food
  profile: { max_day_imps: 4 }
splits:
  - name: Phones
    allocation_percent: 50
    bid_modifier: 1.5
    conditions:
      - { field: device_type, operator: in, value: [phone] }
  - name: Travel pages
    allocation_percent: 30
    bid_modifier: 1.2
    conditions:
      - { key: section, value_equals: [travel] }
  - name: Default
    allocation_percent: 20
