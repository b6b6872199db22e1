kind: Source
name: salesforce
vendor: salesforce
secret_env: FLIGHTLINE_SOURCE_SALESFORCE
ids:
  - { field: Xandr_Id__c, type: xandr }
traits: { tier: Tier__c, city: MailingAddress.City }
consent: { field: No_Ads__c, opt_out: [true], opt_in: [false] }
---
kind: Audience
key: gold
where: tier == gold
